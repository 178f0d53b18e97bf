/* CW in C.
 *   cc -O2 -o cw cw.c -lm
 *   cwverify check --exec ./cw --signature "x, n, t -> state"
 */
#include <math.h>
#include <stdio.h>

/* x is radial, y along-track and z normal. */
static void propagate(const double x[6], double n, double t, double out[6])
{
    double s = sin(n * t), c = cos(n * t);
    out[0] = (4 - 3 * c) * x[0] + s / n * x[3] + 2 * (1 - c) / n * x[4];
    out[1] = 6 * (s - n * t) * x[0] + x[1] - 2 * (1 - c) / n * x[3] + (4 * s / n - 3 * t) * x[4];
    out[2] = c * x[2] + s / n * x[5];
    out[3] = 3 * n * s * x[0] + c * x[3] + 2 * s * x[4];
    out[4] = -6 * n * (1 - c) * x[0] - 2 * s * x[3] + (4 * c - 3) * x[4];
    out[5] = -n * s * x[2] + c * x[5];
}

int main(void)
{
    double x[6], n, t, out[6];
    /* The keys come in the signature's order, so no JSON library is needed. */
    while (scanf(" {\"x\": [%lf, %lf, %lf, %lf, %lf, %lf], \"n\": %lf, \"t\": %lf}",
                 x, x + 1, x + 2, x + 3, x + 4, x + 5, &n, &t) == 8) {
        propagate(x, n, t, out);
        for (int k = 0; k < 6; k++)
            printf("%s%.17g", k ? ", " : "[", out[k]);
        puts("]");
    }
    return 0;
}
