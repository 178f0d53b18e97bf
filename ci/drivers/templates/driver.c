/* Answers the probes of cwverify. Write your call in answer(), and then:
 *   cc -o driver driver.c -lm
 *   cwverify check --exec ./driver $flags
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void blank(double *values, int count)
{
    while (count--)
        values[count] = NAN;
}

static void print(const double *values, int count)
{
    for (int k = 0; k < count; k++)
        printf("%c%.17e", k ? ',' : '[', values[k]);
    putchar(']');
}

/* Returns 0 to refuse a probe, such as a singular transfer. */
static int answer(const double *given)
{
    $variables

    /* YOUR CALL: from $inputs, fill in $outputs. A matrix is [row][column]. */

    putchar('[');
    $printing
    puts("]");
    return 1;
}

int main(void)
{
    char line[4096];
    while (fgets(line, sizeof line, stdin)) {
        double given[$count];
        int count = 0;
        for (char *at = line; *at && count < $count;) {
            if (*at == '"')
                at = strchr(at + 1, '"') + 1;
            else if (strchr("-0123456789", *at))
                given[count++] = strtod(at, &at);
            else
                at++;
        }
        if (!answer(given))
            puts("{\"error\": \"refused\"}");
        fflush(stdout);
    }
    return 0;
}
