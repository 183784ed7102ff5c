#!/usr/bin/env python3
"""Times whole studies, start-up included, beside R and C. Needs Linux, gcc, and Rscript with the survival package.

usage: measure.py GUMBEL [PART ...]
parts: simulations everyday kinds own threads data tables regression wide memory source shards papers
"""
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
GUMBEL = sys.argv[1]


def once(*command):
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure(*command, times=3):
    """The median of the seconds, and of the peak megabytes."""
    return [sorted(column)[times // 2] for column in zip(*(once(*command) for _ in range(times)))]


def run(study, *flags, times=3):
    return measure(GUMBEL, "run", HERE / "studies" / study, "--format", "json", *flags, times=times)


def simulations(folder):
    subprocess.run(["gcc", "-O3", "-march=native", "-mprefer-vector-width=512", "-ffast-math", HERE / "peer.c", "-o", folder / "peer", "-lm"], check=True)
    studies = [("mle", "mle", 6_000_000, 4000), ("bayes", "chain", 8000, 20), ("bayes", "typed_chain", 8000, 20)]
    studies += [("bootstrap", "bootstrap", 8000, 8)]
    studies += [("structured", "regression", 300_000, 1000), ("structured", "competing_risks", 120_000, 500)]
    for study, name, count, in_r in [*studies, ("structured", "three_parameters", 60_000, 200)]:
        command = [GUMBEL, "run", HERE / f"studies/{study}.gum", "--format", "json", "--only", name, "--replications", count]
        one = measure("taskset", "-c", min(os.sched_getaffinity(0)), *command, "--threads", 1)[0]
        two = measure(*command, "--threads", 2)[0]
        peers = {"R": ["Rscript", HERE / "peers.R", name, str(in_r)]}
        peers |= {} if study == "structured" else {"C": [folder / "peer", name, str(count // 4)]}
        seconds = {language: float(subprocess.check_output(peer).split()[0]) for language, peer in peers.items()}
        ratios = "; ".join(f"{language} {1e6 * own:.4g} us, {own * count / one:.3g}x" for language, own in seconds.items())
        print(f"{name}: {1e6 * one / count:.3g} us a replication; {ratios}; two threads {one / two:.2f}x one")
        if name == "chain":
            grid = run("bayes.gum", "--only", "grid", "--threads", 1)[0]
            print(f"quadrature: {1e6 * grid / count:.0f} us a replication, {one / grid:.1f}x the chain")
    built_in, typed = (run("formula.gum", "--only", name, "--threads", 1)[0] for name in ("built_in", "formula"))
    print(f"Weibull as a formula: {typed:.1f} s against {built_in:.1f} s, {typed / built_in:.1f}x as long")


def everyday(_):
    counts = {"by_hazard": (40_000, 40), "by_density": (40_000, 400), "by_integral": (600, 400)}
    counts |= {"four_parameters": (500, 200), "prediction": (500, 20), "flood_moments": (80_000, 10_000)}
    counts |= {"entropy": (20_000, 400)}
    for name, (count, in_r) in counts.items():
        ours = run("everyday.gum", "--only", name, "--replications", count, "--threads", 1)[0] / count
        theirs = float(subprocess.check_output(["Rscript", HERE / "peers.R", name, str(in_r)]).split()[0])
        print(f"{name}: {1e3 * ours:.3g} ms a replication; R {1e3 * theirs:.3g} ms, {theirs / ours:.3g}x")


def kinds(_):
    for name, count in [("counts", 300_000), ("causes", 100_000)]:
        ours = run("kinds.gum", "--only", name, "--replications", count, "--threads", 1)[0] / count
        theirs = float(subprocess.check_output(["Rscript", HERE / "kinds.R", name, "4000"]).split()[0]) / 4000
        print(f"{name}: {1e6 * ours:.3g} us a replication; R {1e6 * theirs:.3g} us, {theirs / ours:.3g}x")


def own(folder):
    """Each method of own.gum against a built-in one, in the same study."""
    rates, lives = "truth = exponential(2); censoring = type2(20, 8)", "truth = weibull(2, 1); censoring = complete(30)"
    pairs = [(rates, 6_000_000, "estimate exact", "estimate mle"), (rates, 6_000_000, "interval exact", "estimate mle")]
    pairs += [(lives, 3_000_000, "estimate log_moments", "estimate mle"), (lives, 40_000, "estimate squares", "estimate least_squares")]
    pairs += [(lives, 40_000, "estimate darling", "estimate anderson_darling"), (lives, 200_000, "estimate spacings", "estimate mps")]
    for design, count, *methods in pairs:
        seconds = []
        for method in methods:
            (folder / "own.gum").write_text(f'import "{HERE}/studies/own.gum"\nsimulate s {{ {design}; replications = {count}; {method} }}\n')
            seconds.append(run(folder / "own.gum", "--threads", 1)[0])
        print(f"{methods[0]}: {1e6 * seconds[0] / count:.3g} us, {seconds[0] / seconds[1]:.2f}x as long as {methods[1]}")


def threads(_):
    """Runs long enough to forget the start-up, beside the most that two cores give: two processes at once."""
    for study, name, count in [("mle", "mle", 30_000_000), ("bayes", "typed_chain", 30_000), ("bootstrap", "bootstrap", 24_000)]:
        command = [GUMBEL, "run", HERE / f"studies/{study}.gum", "--format", "json", "--only", name, "--replications"]
        one, two = (once(*command, count, "--threads", number)[0] for number in (1, 2))
        with ThreadPoolExecutor(2) as pool:
            apart = max(pool.map(lambda _: once(*command, count // 2, "--threads", 1)[0], range(2)))
        print(f"{name}: {one:.1f} s; two threads {one / two:.2f}x one; two processes {one / apart:.2f}x")


def data(folder):
    draws = random.Random(1)
    for rows in (20, 10**6, 10**7):
        with open(folder / "rows.csv", "w") as file:
            file.write("hours,failed\n")
            for _ in range(rows):
                life, limit = 1000 * math.sqrt(draws.expovariate(1)), draws.uniform(1, 2500)
                file.write(f"{min(life, limit) + 0.001:.4f},{int(life <= limit)}\n")
        (folder / "rows.gum").write_text('let t = read("rows.csv")\ndata d { values = t.hours; failed = t.failed }\nfit f { data = d; model = weibull }\n')
        seconds, megabytes = run(folder / "rows.gum")
        script = f'library(survival); t <- read.csv("{folder}/rows.csv"); survreg(Surv(hours, failed) ~ 1, t)'
        peer = measure("Rscript", "-e", script) if rows < 10**7 else None
        print(f"{rows:,} rows: {seconds:.2f} s, {megabytes:.0f} MB" + (f"; R {peer[0]:.2f} s, {peer[1]:.0f} MB, {peer[0] / seconds:.1f}x" if peer else ""))


def tables(folder):
    draws = random.Random(1)
    uses = {"a filter": 'length(t[is_missing(t.code) or t.code != "H"])', "medians by site": "median(t.flow, by = t.site)"}
    for rows in (10**6, 2 * 10**6):
        lines = (f"g{row % 40},{draws.lognormvariate(6, 1):.1f},{'' if row % 97 else 'H'}\n" for row in range(rows))
        with open(folder / "rows.csv", "w") as file:
            file.write("site,flow,code\n")
            file.writelines(lines)
        for name, use in uses.items():
            (folder / "rows.gum").write_text(f'let t = read("rows.csv")\n{use}\n')
            print("%s of %d rows: %.2f s, %.0f MB" % (name, rows, *run(folder / "rows.gum")))


def wide(folder):
    """Weibull regressions of 1,000 simulated rows on many correlated conditions."""
    for size in (4, 12, 30, 48):
        def each(form, between):
            return between.join(form.format(i + 1) for i in range(size))

        head = (
            f"model m(k: positive, a, {each('b{}', ', ')}) given {each('x{}', ', ')} = weibull(k, exp(a + {each('b{0} * x{0}', ' + ')}))\n"
            f"let common = normal(0, 0.5).sample(1000, seed = 99)\n"
            f"data d {{ truth = m(1.5, 1, {each('0.2 * sin({})', ', ')}); censoring = type1(1000, 5)\n"
            f"{each('given x{0} = common + normal(0, 1).sample(1000, seed = {0})', '; ')} }}\n"
            f"prior p {{ k ~ gamma(2, 1); a ~ normal(0, 5); {each('b{} ~ normal(0, 1)', '; ')} }}\n"
        )
        figures = []
        for method in ("interval wald", "interval profile", "estimate bayes(mcmc(p))"):
            (folder / "wide.gum").write_text(f"{head}fit f {{ data = d; model = m; {method} }}\n")
            figures.append(f"{method} {run(folder / 'wide.gum')[0]:.1f} s")
        rows = subprocess.run([GUMBEL, "run", folder / "wide.gum", "--format", "csv"], capture_output=True, text=True).stdout
        fewest = min(float(line.split(",ess_bulk,")[1].split(",")[0]) for line in rows.splitlines() if ",ess_bulk," in line)
        print(f"{size + 2} parameters: {'; '.join(figures)}, {fewest:.0f} effective draws")


def regression(folder):
    draws = random.Random(1)
    names = ["year", "kelvin", "load", "damp", "treated"]
    (folder / "rows.gum").write_text(
        'let t = read("rows.csv")\n'
        f"model m(k: positive, b0, b1, b2, b3, b4, b5) given {', '.join(names)} =\n"
        "  weibull(k, exp(b0 + b1 * year + b2 / kelvin + b3 * load + b4 * damp + b5 * treated))\n"
        f"data d {{ values = t.hours; failed = t.failed; {'; '.join(f'given {name} = t.{name}' for name in names)} }}\n"
        "fit f { data = d; model = m; estimate mle; interval wald }\n"
    )
    script = (
        f'library(survival); t <- read.csv("{folder}/rows.csv"); '
        "cat(system.time(survreg(Surv(hours, failed) ~ year + I(1 / kelvin) + load + damp + treated, t))[3])"
    )
    for rows in (250_000, 500_000, 10**6, 2 * 10**6):
        with open(folder / "rows.csv", "w") as file:
            file.write(f"hours,failed,{','.join(names)}\n")
            for _ in range(rows):
                year, kelvin, treated = draws.randint(1980, 2020), draws.uniform(350, 450), draws.randint(0, 1)
                load, damp = draws.gauss(0, 1), draws.random()
                scale = math.exp(-23 + 0.01 * year + 4000 / kelvin - 0.3 * load - 0.5 * damp + 0.4 * treated)
                life, limit = scale * math.sqrt(draws.expovariate(1)), draws.uniform(1, 4000)
                file.write(f"{min(life, limit) + 0.001:.3f},{int(life <= limit)},")
                file.write(f"{year},{kelvin:.1f},{load:.3f},{damp:.3f},{treated}\n")
        seconds, megabytes = run(folder / "rows.gum")
        print(f"{rows:,} rows: {seconds:.2f} s, {megabytes:.0f} MB")
        if rows == 10**6:
            peer, fitting = measure("Rscript", "-e", script), float(subprocess.check_output(["Rscript", "-e", script]))
            print(f"  R: {peer[0]:.1f} s, {peer[1]:.0f} MB, {peer[0] / seconds:.1f}x; survreg alone {fitting:.1f} s")


def formulas(folder):
    """A factor of 20 levels beside survreg, a spline beside flexsurv if R has it, and 200 coefficients."""
    draws = random.Random(1)

    def write(rows, levels, model):
        effects = [draws.gauss(0, 0.3) for _ in range(levels)]
        with open(folder / "rows.csv", "w") as file:
            file.write("t,e,age,g,arm\n")
            for _ in range(rows):
                level, age = draws.randrange(levels), draws.uniform(20, 70)
                life, limit = draws.weibullvariate(math.exp(4 - 0.02 * age + effects[level]), 1.5), draws.uniform(0, 80)
                file.write(f"{min(life, limit):.6g},{int(life <= limit)},{age:.1f},s{level},{draws.randint(0, 1)}\n")
        (folder / "rows.gum").write_text(
            'let t = read("rows.csv")\ndata d { values = t.t; failed = t.e; conditions = t }\n'
            f"fit f {{ data = d; model = {model}; estimate mle }}\n"
        )

    factor, spline = "weibull(scale ~ age + g)", "royston_parmar(2, gamma0 ~ arm)"
    for rows, levels, model, peer in (
        (500_000, 20, factor, None),
        (10**6, 20, factor, "survival::survreg(survival::Surv(t, e) ~ age + g, d)"),
        (100_000, 20, spline, "flexsurv::flexsurvspline(survival::Surv(t, e) ~ arm, data = d, k = 2)"),
        (10**6, 20, spline, None),
        (5000, 200, factor, None),
    ):
        write(rows, levels, model)
        seconds, megabytes = run(folder / "rows.gum")
        print(f"{model}, {rows:,} rows, {levels} levels: {seconds:.2f} s, {megabytes:.0f} MB")
        if peer:
            script = f'a <- proc.time(); d <- read.csv("{folder}/rows.csv"); b <- proc.time(); f <- {peer}; '
            script += "cat(c(proc.time() - a)[3], 's in all,', c(proc.time() - b)[3], 's to fit')"
            print("  R:", subprocess.run(["Rscript", "-e", script], capture_output=True, text=True).stdout or "not run")


def memory(folder):
    for study, name, few in [("mle", "mle", 500_000), ("bayes", "chain", 1000), ("bootstrap", "bootstrap", 400)]:
        small, large = (run(f"{study}.gum", "--only", name, "--replications", count, times=1)[1] for count in (few, 10 * few))
        print(f"{name}: {small:.0f} MB at {few:,} replications, {large:.0f} MB at ten times as many")
    (folder / "cells.gum").write_text(
        "simulate s { vary n in 10..109; vary k in (1..50) / 10; truth = weibull(k, 1); censoring = type2(n, 8); replications = 200 }\n"
    )
    print("5,000 cells: %.1f s, %.0f MB" % tuple(run(folder / "cells.gum")))


def source(folder):
    shapes = {"chain": lambda n: "1" + " + 1" * n, "list": lambda n: "sum([1" + ", 2" * n + "])", "statements": lambda n: "".join(f"let x{i} = {i}\n" for i in range(n // 4))}
    for name, shape in shapes.items():
        figures = []
        for size in (50_000, 500_000):
            (folder / "long.gum").write_text(shape(size))
            figures.append("%.1f s, %.0f MB" % tuple(measure(GUMBEL, "check", folder / "long.gum")))
        print(f"{name}: {figures[0]}; ten times as long: {figures[1]}")


def shards(folder):
    plain = run("bootstrap.gum", "--threads", 1, times=1)[0]
    saved = run("bootstrap.gum", "--threads", 1, "--checkpoint", folder / "whole", times=1)[0]
    parts = sum(run("bootstrap.gum", "--threads", 1, "--checkpoint", folder / "parts", "--shard", f"{i}/10", times=1)[0] for i in range(1, 11))
    merge = measure(GUMBEL, "merge", HERE / "studies/bootstrap.gum", "--checkpoint", folder / "parts")[0]
    size = sum(file.stat().st_size for file in (folder / "parts").rglob("*.blocks"))
    print(f"plain {plain:.1f} s, with a checkpoint {saved:.1f} s, ten shards {parts:.1f} s in all, merge {merge:.2f} s, {size:,} bytes")


def papers(_):
    for study in sorted((HERE.parent / "examples/papers").glob("*.gum")):
        print("%s: %.0f s, %.0f MB" % (study.stem, *run(study, times=1)))


sys.stdout.reconfigure(line_buffering=True)
with tempfile.TemporaryDirectory() as scratch:
    parts = (simulations, everyday, kinds, own, threads, data)
    for part in parts + (tables, regression, formulas, wide, memory, source, shards, papers):
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(Path(scratch))
