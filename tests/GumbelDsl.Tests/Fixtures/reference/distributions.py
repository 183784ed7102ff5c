"""Writes distributions.csv: each family's logs at 1,200 digits, straight from its CDF. Needs mpmath."""
from mpmath import betainc, diff, exp, gammainc, inf, isfinite, log, log10, mp, mpf, ncdf, nstr, sqrt

mp.dps = 1200
LINE, HALF_LINE = [-30, -4, 0.3, 2.5, 11], [1e-30, 1e-3, 0.8, 3, 40, 1e20]


def gamma_tail(shape, x, lower):
    return gammainc(shape, *((0, x) if lower else (x, inf)), regularized=True)


def pearson3(x, m, s, g):
    return gamma_tail(4 / g**2, 4 / g**2 + 2 * (x - m) / (s * g), g > 0)


def gengamma(x, m, s, q):
    return gamma_tail(q**-2, q**-2 * exp(q * (log(x) - m) / s), q > 0)


def inverse_gaussian(x, m, k):
    return ncdf(sqrt(k / x) * (x / m - 1)) + exp(2 * k / m) * ncdf(-sqrt(k / x) * (x / m + 1))


FAMILIES = [
    ("gumbel_min", [1, 2], LINE + [-1700], lambda x, m, s: 1 - exp(-exp((x - m) / s))),
    ("gumbel_max", [1, 2], [-10, 0.3, 11, 1700], lambda x, m, s: exp(-exp(-(x - m) / s))),
    ("gumbel2", [1.5, 0.75], HALF_LINE[2:] + [0.02], lambda x, a, b: exp(-b * x**-a)),
    ("frechet", [2.5, 3], HALF_LINE[2:] + [0.3], lambda x, a, s: exp(-((x / s) ** -a))),
    ("weibull", [1.7, 3], HALF_LINE[:-1] + [1e-250], lambda x, a, s: 1 - exp(-((x / s) ** a))),
    ("gev", [1, 2, 0.3], [-4, 0.3, 11, 1e20], lambda x, m, s, k: exp(-((1 + k * (x - m) / s) ** (-1 / k)))),
    ("gev", [1, 2, -0.2], [-10, 0.3, 10.9], lambda x, m, s, k: exp(-((1 + k * (x - m) / s) ** (-1 / k)))),
    ("gev", [1, 2, 1e-9], [-4, 0.3, 300], lambda x, m, s, k: exp(-((1 + k * (x - m) / s) ** (-1 / k)))),
    ("burr3", [2, 0.6], HALF_LINE, lambda x, a, b: (1 + x**-a) ** -b),
    ("inverted_kumaraswamy", [2, 3], HALF_LINE, lambda x, a, b: (1 - (1 + x) ** -a) ** b),
    ("nadarajah_haghighi", [1.4, 0.5], HALF_LINE[:-1], lambda x, a, r: 1 - exp(1 - (1 + r * x) ** a)),
    ("loglogistic", [3, 2], HALF_LINE, lambda x, a, s: 1 / (1 + (x / s) ** -a)),
    ("exponential", [2], HALF_LINE[:-1] + [600], lambda x, r: 1 - exp(-r * x)),
    ("normal", [1, 2], LINE + [-95, 90], lambda x, m, s: ncdf((x - m) / s)),
    ("lognormal", [1, 2], HALF_LINE, lambda x, m, s: ncdf((log(x) - m) / s)),
    ("gamma", [2.6, 1.5], HALF_LINE[:-1] + [600], lambda x, a, r: gammainc(a, 0, r * x, regularized=True)),
    ("gamma", [150, 2], [5, 70, 80, 300], lambda x, a, r: gammainc(a, 0, r * x, regularized=True)),
    ("beta", [2, 3.5], [1e-30, 0.3, 0.999], lambda x, a, b: betainc(a, b, 0, x, regularized=True)),
    ("gpd", [0, 2, 0.3], [1e-30, 2.5, 1e20], lambda x, m, s, k: 1 - (1 + k * (x - m) / s) ** (-1 / k)),
    ("gpd", [0, 2, -0.2], [0.3, 9.9], lambda x, m, s, k: 1 - (1 + k * (x - m) / s) ** (-1 / k)),
    ("glo", [1, 2, 0.3], [-5.5, 0.3, 11, 1e20], lambda x, m, s, k: 1 / (1 + (1 + k * (x - m) / s) ** (-1 / k))),
    ("glo", [1, 2, -1e-3], LINE, lambda x, m, s, k: 1 / (1 + (1 + k * (x - m) / s) ** (-1 / k))),
    ("pearson3", [1, 2, 0.9], [-3.4, 0.3, 11, 600], pearson3),
    ("pearson3", [1, 2, -0.39], [-90, -16, -4, 0.3, 7.4, 7.6, 11], pearson3),
    ("pearson3", [1, 2, 0.05], LINE + [70, 150], pearson3),
    ("log_pearson3", [2, 0.25, -0.5], [1e-3, 3, 90, 900], lambda x, m, s, g: pearson3(log10(x), m, s, g)),
    ("weibull3", [1.7, 3, -2], [-1.999, 0.3, 40], lambda x, a, s, t: 1 - exp(-(((x - t) / s) ** a))),
    ("gompertz", [0.3, 0.1], HALF_LINE[:-2] + [25], lambda x, a, r: 1 - exp(-r / a * (exp(a * x) - 1))),
    ("signed_gompertz", [0.3, 0.1], HALF_LINE[:-2] + [25], lambda x, a, r: 1 - exp(-r / a * (exp(a * x) - 1))),
    ("lomax", [2.5, 3], HALF_LINE, lambda x, a, s: 1 - (1 + x / s) ** -a),
    ("pareto", [2.5, 1], [1.001, 3, 1e20], lambda x, a, s: 1 - (x / s) ** -a),
    ("burr12", [2, 1.6, 3], HALF_LINE, lambda x, a, b, s: 1 - (1 + (x / s) ** a) ** -b),
    ("logistic", [1, 2], LINE + [-1200, 1200], lambda x, m, s: 1 / (1 + exp(-(x - m) / s))),
    ("laplace", [1, 2], LINE + [1200], lambda x, m, s: exp((x - m) / s) / 2 if x < m else 1 - exp((m - x) / s) / 2),
    ("rayleigh", [2], HALF_LINE[:-1], lambda x, s: 1 - exp(-(x**2) / (2 * s**2))),
    ("inverse_gaussian", [2, 3], [0.003, 0.8, 3, 40, 1500], inverse_gaussian),
    ("inverse_gaussian", [2, 4000], [1.2, 1.99, 2.05, 4], inverse_gaussian),
    ("birnbaum_saunders", [0.7, 2], [0.005, 0.8, 3, 500], lambda x, a, s: ncdf((sqrt(x / s) - sqrt(s / x)) / a)),
    ("gengamma", [1, 0.6, 1.4], HALF_LINE[:-1], gengamma),
    ("gengamma", [1, 0.6, -0.5], HALF_LINE[2:] + [0.02], gengamma),
    ("gengamma", [1, 0.6, 0.03], [1e-9, 1e-3, 0.8, 3, 40, 1e7], gengamma),
    ("inverse_gamma", [2.6, 1.5], HALF_LINE[2:] + [0.003], lambda x, a, s: gamma_tail(a, s / x, False)),
    ("uniform", [1, 4], [1.5, 3.9], lambda x, a, b: (x - a) / (b - a)),
    ("triangular", [0, 4, 1], [0.5, 3.9], lambda x, a, b, c: x * x / (b * c) if x < c else 1 - (b - x) ** 2 / (b * (b - c))),
]

with open(__file__.replace(".py", ".csv"), "w") as file:
    for name, parameters, points, cdf in FAMILIES:
        for x in points:
            def at(value):
                return cdf(value, *map(mpf, parameters))
            logs = [log(at(mpf(x))), log(1 - at(mpf(x))), log(diff(at, mpf(x), h=abs(mpf(x)) * mpf(10) ** -60))]
            if not all(map(isfinite, logs)) or max(map(abs, logs)) > 2000:
                continue  # beyond even this precision
            print(name, " ".join(map(str, parameters)), x, *(nstr(value, 17) for value in logs), sep=",", file=file)
