/* Four of the studies in studies/, as a careful statistician would write them by hand for Rcpp.
   gcc -O3 -march=native -mprefer-vector-width=512 -ffast-math peer.c -o peer -lm
   Usage: peer mle|chain|typed_chain|bootstrap COUNT. Prints the seconds a replication, then the mean of an estimate. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define ROWS 48
#define STEPS 10000
#define REFITS 1000

static uint64_t state = 0x2545F4914F6CDD1D;

/* Marsaglia's xorshift, with a multiplier to mix the bits. */
static void draw_uniforms(double *values, int count) {
    for (int i = 0; i < count; i++) {
        state ^= state >> 12;
        state ^= state << 25;
        state ^= state >> 27;
        values[i] = (((state * 0x2545F4914F6CDD1D) >> 12) + 0.5) / 4503599627370496.0;
    }
}

static void draw_log_uniforms(double *values, int count) {
    draw_uniforms(values, count);
    for (int i = 0; i < count; i++) values[i] = log(values[i]);
}

/* The first 45 of 50 values from gumbel_min(0, 1). Rows are padded to whole vectors with a weight of 0. */
typedef struct { double y[ROWS], weight[ROWS], total; } Censored;

static void draw_censored(Censored *data) {
    draw_log_uniforms(data->y, ROWS);
    double hazard = 0;
    for (int i = 0; i < ROWS; i++) {
        if (i < 45) hazard -= data->y[i] / (50 - i);
        data->y[i] = hazard;
        data->weight[i] = i < 44 ? 1 : i == 44 ? 6 : 0;
    }
    for (int i = 0; i < ROWS; i++) data->y[i] = log(data->y[i]);
    data->total = 0;
    for (int i = 0; i < 45; i++) data->total += data->y[i];
}

typedef struct { double mu, sigma, mu_error, sigma_error; } Fit;

/* The location has a closed form, which leaves Newton's method one unknown: the slope, 1/sigma. */
static Fit fit_censored(const Censored *data) {
    double slope = 1, mass, centre, information, change;
    do {
        double first = 0, second = 0;
        mass = 0;
        for (int i = 0; i < ROWS; i++) {
            double term = data->weight[i] * exp(slope * data->y[i]);
            mass += term;
            first += term * data->y[i];
            second += term * data->y[i] * data->y[i];
        }
        centre = first / mass;
        information = 45 * (second / mass - centre * centre + 1 / (slope * slope));
        change = fmax((45 / slope + data->total - 45 * centre) / information, -0.5 * slope);
        slope += change;
    } while (fabs(change) > 1e-8);
    double mu = log(mass / 45) / slope, lever = centre - mu;
    return (Fit){mu, 1 / slope, sqrt(1.0 / 45 + lever * lever / information) / slope, 1 / (sqrt(information) * slope * slope)};
}

static double mle(void) {
    static volatile int hits;
    Censored data;
    draw_censored(&data);
    Fit fit = fit_censored(&data);
    hits += (fabs(fit.mu) < 1.96 * fit.mu_error) + (fabs(fit.sigma - 1) < 1.96 * fit.sigma_error);
    return fit.sigma;
}

static double mass_at(const Censored *data, double sigma) {
    double mass = 0, slope = 1 / sigma;
    for (int i = 0; i < ROWS; i++) mass += data->weight[i] * exp(slope * data->y[i]);
    return mass;
}

static double log_posterior(const Censored *data, double mu, double sigma, double mass) {
    double likelihood = (data->total - 45 * mu) / sigma - mass * exp(-mu / sigma) - 45 * log(sigma);
    return likelihood - 0.5 * mu * mu + 3 * log(sigma) - 4 * sigma;
}

static void draw_normals(double *values) {
    static double angles[2 * STEPS];
    draw_log_uniforms(values, 2 * STEPS);
    draw_uniforms(angles, 2 * STEPS);
    for (int i = 0; i < 2 * STEPS; i++) values[i] = sqrt(-2 * values[i]) * cos(2 * M_PI * angles[i]);
}

/* Metropolis within Gibbs. A move of mu needs no pass over the rows. */
static double chain(void) {
    static double normals[2 * STEPS], bars[2 * STEPS];
    Censored data;
    draw_censored(&data);
    Fit fit = fit_censored(&data);
    draw_normals(normals);
    draw_log_uniforms(bars, 2 * STEPS);
    double mu = fit.mu, sigma = fit.sigma, mass = mass_at(&data, sigma), sum = 0;
    double height = log_posterior(&data, mu, sigma, mass);
    for (int i = 0; i < STEPS; i++) {
        double new_mu = mu + fit.mu_error * normals[i], tried = log_posterior(&data, new_mu, sigma, mass);
        if (tried - height > bars[i]) mu = new_mu, height = tried;
        double new_sigma = sigma + fit.sigma_error * normals[STEPS + i];
        if (new_sigma > 0) {
            double new_mass = mass_at(&data, new_sigma);
            tried = log_posterior(&data, mu, new_sigma, new_mass);
            if (tried - height > bars[STEPS + i]) sigma = new_sigma, mass = new_mass, height = tried;
        }
        sum += sigma;
    }
    return sum / STEPS;
}

/* Metropolis for a Burr XII. It starts at the truth with typical steps, and so is spared the study's fit. */
static double typed_chain(void) {
    static double normals[2 * STEPS], bars[STEPS];
    Censored data;
    double y[ROWS] = {0}, failed[ROWS] = {0}, c = 2, k = 1.5, total = 0, height = -1e300, sum = 0;
    draw_censored(&data);
    for (int i = 0; i < 45; i++) failed[i] = 1, total += y[i] = log(expm1(exp(data.y[i]) / k)) / c;
    draw_normals(normals);
    draw_log_uniforms(bars, STEPS);
    for (int i = 0; i < STEPS; i++) {
        double new_c = c + 0.24 * normals[i], new_k = k + 0.23 * normals[STEPS + i];
        if (new_c > 0 && new_k > 0) {
            double tried = 46 * log(new_c * new_k) + new_c * (total - 1) - new_k;
            for (int j = 0; j < ROWS; j++) tried -= (failed[j] + new_k * data.weight[j]) * log(1 + exp(new_c * y[j]));
            if (tried - height > bars[i]) c = new_c, k = new_k, height = tried;
        }
        sum += c;
    }
    return sum / STEPS;
}

typedef struct { double alpha, log_beta; } Gumbel2;

/* Runs the adaptive test on 40 units from a Gumbel type II, and refits it by Newton's method from there. */
static Gumbel2 refit(Gumbel2 from) {
    double y[16], failed[16], withdrawn[16], log_survival = 0, alive = 40;
    double switching = log1p(-exp(-exp(from.log_beta - from.alpha * log(1.5))));
    draw_log_uniforms(y, 16);
    for (int i = 0; i < 16; i++) {
        if (i < 15) log_survival += y[i] / alive;
        y[i] = log_survival;
        failed[i] = i < 15;
        withdrawn[i] = i >= 14 ? (alive - 1) * failed[i] : log_survival < switching ? 0 : i == 0 ? 11 : 1;
        alive -= 1 + withdrawn[i];
    }
    for (int i = 0; i < 16; i++) y[i] = (from.log_beta - log(-log(1 - exp(y[i])))) / from.alpha;
    for (int step = 0; step < 50; step++) {
        double by_a = 15 / from.alpha, by_b = 0, aa = 15 / (from.alpha * from.alpha), ab = 0, bb = 0;
        for (int i = 0; i < 16; i++) {
            double t = exp(from.log_beta - from.alpha * y[i]), cdf = exp(-t), ratio = t * cdf / (1 - cdf + 1e-300);
            double slope = failed[i] * (1 - t) + withdrawn[i] * ratio;
            double bend = failed[i] * t + withdrawn[i] * ratio * (t + ratio - 1);
            by_a -= slope * y[i], by_b += slope;
            aa += bend * y[i] * y[i], ab -= bend * y[i], bb += bend;
        }
        double volume = aa * bb - ab * ab, move_a = (bb * by_a - ab * by_b) / volume, move_b = (aa * by_b - ab * by_a) / volume;
        double share = fmin(1, 0.5 * from.alpha / (fabs(move_a) + 1e-300));
        from.alpha += share * move_a, from.log_beta += share * move_b;
        if (fabs(move_a) + fabs(move_b) < 1e-8) break;
    }
    return from;
}

static int compare(const void *a, const void *b) {
    double gap = *(const double *)a - *(const double *)b;
    return (gap > 0) - (gap < 0);
}

/* The study's one fit by spacings, beside 1,001 of these, is left out. */
static double bootstrap(void) {
    static double alphas[REFITS], betas[REFITS];
    Gumbel2 fit = refit((Gumbel2){1.5, log(0.75)});
    for (int i = 0; i < REFITS; i++) {
        Gumbel2 again = refit(fit);
        alphas[i] = again.alpha, betas[i] = again.log_beta;
    }
    qsort(alphas, REFITS, sizeof *alphas, compare);
    qsort(betas, REFITS, sizeof *betas, compare);
    return alphas[REFITS * 39 / 40];
}

int main(int count, char **words) {
    if (count != 3) return 2;
    double (*once)(void) = strcmp(words[1], "mle") == 0 ? mle : strcmp(words[1], "chain") == 0 ? chain : bootstrap;
    if (strcmp(words[1], "typed_chain") == 0) once = typed_chain;
    long replications = atol(words[2]);
    double sum = 0;
    clock_t began = clock();
    for (long i = 0; i < replications; i++) sum += once();
    printf("%g %g\n", (double)(clock() - began) / CLOCKS_PER_SEC / replications, sum / replications);
    return 0;
}
