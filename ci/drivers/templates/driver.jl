# Answers the probes of cwverify. Write your call in answer(), and then:
#   cwverify check --exec "julia driver.jl" $flags
using LinearAlgebra

put(values) = print('[', join(Float64.(vec(permutedims(collect(values)))), ','), ']')

# Call error(), or throw a DomainError or an ArgumentError, to refuse a probe.
function answer(given)
    $variables

    # YOUR CALL: from $inputs, fill in $outputs. A matrix is [row, column].

    print('[')
    $printing
    println(']')
end

for line in eachline(stdin)
    given = parse.(Float64, split(replace(line, r"\"[^\"]*\"|[][{},:]" => " ")))
    try
        answer(given)
    catch failure
        refusals = Union{ErrorException,DomainError,ArgumentError,AssertionError,SingularException}
        failure isa refusals || rethrow()
        println("{\"error\": \"refused\"}")
    end
    flush(stdout)
end
