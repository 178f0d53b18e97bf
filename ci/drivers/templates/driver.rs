// Answers the probes of cwverify. Write your call in answer(), and then:
//   rustc -O driver.rs
//   cwverify check --exec ./driver $flags
#![allow(non_snake_case, unused_assignments, unused_mut, unused_variables)]
use std::io::BufRead;

// Return Err to refuse a probe, such as a singular transfer. A panic is a crash.
fn answer(given: &[f64]) -> Result<(), String> {
    $variables

    // YOUR CALL: from $inputs, fill in $outputs. A matrix is [row][column].

    print!("[");
    $printing
    println!("]");
    Ok(())
}

fn main() {
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{}", panic);
        std::process::abort()
    }));
    for line in std::io::stdin().lock().lines() {
        let line = line.expect("a probe is text");
        let words = line.split(|letter| " {}[],:".contains(letter));
        let given: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
        if let Err(reason) = answer(&given) {
            println!("{{\"error\": {:?}}}", reason);
        }
    }
}
