using System.Numerics;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Planning;

/// <summary>
/// The expectation of a test of like units, without simulation. Under right censoring the information is the mean sum,
/// over the failures, of the outer product of the log hazard's gradient (Efron and Johnstone 1990). On the scale of the
/// cumulative hazard the counts are a Markov chain, which is followed tick by tick of a Poisson clock. Every term is
/// positive, so nothing cancels however many failures there are.
/// </summary>
internal sealed class IntegratedTest
{
    public const int MostUnits = 2000;

    private const double Spent = 1e-13;
    private const int MostKept = 500;

    private readonly int size;
    private readonly double[] inputs;
    private readonly ScalarProgram worth;
    private readonly ScalarProgram logSurvival;
    private readonly ScalarProgram slopes;
    private readonly double[] breaks;
    private readonly Dictionary<(double From, double To, double Rate, int Ticks), TickWeights> known = [];
    private readonly Dictionary<(int Failures, int Survivors), int> places = [];
    private readonly List<State> states = [];
    private readonly List<(double Failing, double Ending)> ticks = [];

    /// <param name="programs">From <see cref="Compile"/>.</param>
    /// <param name="parameters">The free parameters, then the conditions.</param>
    public IntegratedTest(ScalarProgram[] programs, double[] parameters, int size)
    {
        this.size = size;
        inputs = [0, .. parameters];
        worth = programs[0];
        logSurvival = programs[1];
        slopes = programs[3];
        breaks = new double[programs[2].OutputCount];
        programs[2].Evaluate(inputs, breaks);
    }

    /// <summary>
    /// A failure's time and information at a cumulative hazard; the log survival at a time; the breaks; and the
    /// gradient of that log survival.
    /// </summary>
    /// <param name="withThirds">
    /// Whether minus the third derivatives of the log-likelihood follow the information.
    /// </param>
    public static ScalarProgram[] Compile(Model model, bool withThirds = false)
    {
        var law = model.Law;
        var x = Formula.Variable("anywhere");
        var hazard = Formula.Variable("hazard", Bounds.Positive);
        var logDensities = model.Layout.HasCause
            ? Enumerable
                .Range(1, model.Family.Causes)
                .Select(cause => model.Family.LogCauseDensity(cause, x, model.Arguments))
            : [law.LogDensity(x)];
        Formula Share(Formula logDensity) => model.Layout.HasCause ? Formula.Exp(logDensity - law.LogDensity(x)) : 1;
        Formula[] Scores(Formula logDensity) =>
            Array.ConvertAll(model.Variables, (logDensity - law.LogSurvival(x)).Derivative);
        var causes = logDensities.Select(own => (Share: Share(own), Scores: Scores(own))).ToList();
        Formula Entry(int i) =>
            causes.Aggregate((Formula)0, (sum, own) =>
                sum + Formula.Select(own.Share, own.Share * own.Scores[i / model.Size] * own.Scores[i % model.Size], 0)
            );
        var time = law.Quantile(Formula.Log1mExp(-hazard), -hazard);
        Formula[] rest = [.. model.Variables, .. model.Conditions];

        // With s the log hazard, a failure adds s_ijl less h_ijl/h to them in the mean.
        Formula Third(Formula[] s, int i, int j, int l) =>
            (s[i].Derivative(model.Variables[j]) * s[l])
            + (s[i].Derivative(model.Variables[l]) * s[j])
            + (s[j].Derivative(model.Variables[l]) * s[i])
            + (s[i] * s[j] * s[l]);
        var indices = Enumerable.Range(0, model.Size);
        var thirds =
            from i in withThirds ? indices : []
            from j in indices
            from l in indices
            select causes.Aggregate((Formula)0, (sum, own) =>
                sum + Formula.Select(own.Share, own.Share * Third(own.Scores, i, j, l), 0)
            );
        var entries = Enumerable
            .Range(0, model.Size * model.Size)
            .Select(Entry)
            .Concat(thirds)
            .Select(entry => entry.Substitute(x, time));
        return
        [
            new([hazard, .. rest], [time, .. entries]),
            new([x, .. rest], law.LogSurvival(x)),
            new([x, .. rest], [.. law.Breaks, double.PositiveInfinity]),
            new([x, .. rest], Array.ConvertAll(model.Variables, law.LogSurvival(x).Derivative)),
        ];
    }

    public Expectation Of(Scheme scheme)
    {
        var total = new Sums(new double[worth.OutputCount - 1]);
        List<(int Failures, int Survivors, double Mass)> running = [(0, scheme.Units, 1)];
        var past = double.NegativeInfinity;
        var from = 0.0;
        var stops = scheme.IsCounted ? [double.PositiveInfinity] : breaks;
        foreach (var time in scheme.Times.Length + stops.Length == 1 ? stops : [.. scheme.Times.Union(stops).Order()])
        {
            inputs[0] = time;
            var to = double.IsPositiveInfinity(time) ? time : -logSurvival.Value(inputs);
            if (to > from && running.Count > 0)
            {
                Enter(scheme, running, past);
                var own = scheme.IsCounted ? new Sums(new double[worth.OutputCount - 1]) : total;
                Follow(scheme, (from, to), own);
                if (scheme.IsCounted)
                {
                    Inspect((past, time), (from, to), own.Observed, total);
                    total.Duration += time * (running.Sum(state => state.Mass) - states.Sum(state => state.Final));
                }
                var left = states.Where(state => state.Final > Spent * Spent);
                running = [.. left.Select(state => (state.Failures, state.Survivors, state.Final))];
            }

            running = running.ConvertAll(own =>
                own with
                {
                    Survivors = scheme.StayAtTime(own.Failures, own.Survivors, time),
                }
            );
            total.Duration += running.Where(own => own.Survivors == 0).Sum(own => own.Mass * time);
            running.RemoveAll(own => own.Survivors == 0);
            past = time;
            from = Math.Max(from, to);
        }

        return new(total.Information, total.Observed, total.Duration);
    }

    /// <summary>A count of failures is binomial, given the units that entered its stretch of time.</summary>
    private void Inspect((double From, double To) times, (double From, double To) hazards, double failures, Sums total)
    {
        var before = new double[size];
        var after = new double[size];
        inputs[0] = times.To;
        slopes.Evaluate(inputs, after);
        if (hazards.From > 0)
        {
            inputs[0] = times.From;
            slopes.Evaluate(inputs, before);
        }

        var weight = failures / Elementary.Pow(2 * Elementary.Sinh((hazards.To - hazards.From) / 2), 2);
        for (var i = 0; i < total.Information.Length && weight > 0; i++)
        {
            total.Information[i] +=
                weight * (after[i / size] - before[i / size]) * (after[i % size] - before[i % size]);
        }

        total.Observed += failures;
    }

    /// <summary>Lists the states that can be reached before the next time. Each leads to at most one other.</summary>
    private void Enter(Scheme scheme, List<(int Failures, int Survivors, double Mass)> running, double past)
    {
        places.Clear();
        states.Clear();
        int Place(int failures, int survivors)
        {
            // A scheme that acts only at times need not tell counts of failures apart.
            var key = (scheme is TimedScheme ? 0 : failures, survivors);
            if (survivors > 0 && places.TryAdd(key, states.Count))
            {
                states.Add(new() { Failures = key.Item1, Survivors = survivors });
            }

            return survivors > 0 ? places[key] : -1;
        }

        running.ForEach(own => states[Place(own.Failures, own.Survivors)].Mass += own.Mass);
        for (var i = 0; i < states.Count; i++)
        {
            var failures = states[i].Failures + 1;
            var survivors = states[i].Survivors - 1;
            states[i].Next = Place(failures, scheme.StayAtFailure(failures, survivors, past));
        }
    }

    private void Follow(Scheme scheme, (double From, double To) stretch, Sums total)
    {
        var rate = (double)scheme.Units * scheme.GroupSize;
        var length = rate * (stretch.To - stretch.From);
        RunTicks(scheme.Units, length);
        var weights = Weights(stretch, rate, length);
        var last = 0.0;
        for (var tick = 0; tick < ticks.Count; tick++)
        {
            var (failing, ending) = ticks[tick];
            var own = weights[tick];
            total.Observed += failing * own[^1];
            total.Duration += last = ending > 0 ? ending * own[0] : 0;
            for (var i = 0; i < total.Information.Length; i++)
            {
                total.Information[i] += failing * own[1 + i];
            }
        }

        // A mean that the last ticks still add to has a tail too heavy to sum.
        var isCut =
            double.IsInfinity(length)
            && ticks.Count > scheme.Units
            && Math.Abs(last) * rate > 1e-5 * Math.Abs(total.Duration);
        if (isCut)
        {
            total.Duration = double.NaN;
        }
    }

    /// <summary>Notes, for each tick, the chance that it is a failure and that it is the last.</summary>
    private void RunTicks(int units, double length)
    {
        var count = states.Count;
        Span<double> mass = count < 200 ? stackalloc double[3 * count] : new double[3 * count];
        Span<int> next = count < 200 ? stackalloc int[count] : new int[count];
        var risks = mass.Slice(count, count);
        var moved = mass[(2 * count)..];
        for (var i = 0; i < count; i++)
        {
            mass[i] = states[i].Mass;
            risks[i] = (double)states[i].Survivors / units;
            next[i] = states[i].Next;
        }

        ticks.Clear();
        for (var left = 1.0; left > Spent && ticks.Count < length + TickWeights.Spread(length); )
        {
            var chance = double.IsInfinity(length) ? 0 : TickWeights.Chance(ticks.Count, length);
            for (var i = 0; i < count && chance > 0; i++)
            {
                states[i].Final += chance * mass[i];
            }

            var failing = 0.0;
            var ending = 0.0;
            left = 0;
            for (var i = 0; i < count; i++)
            {
                // Flushing keeps the arithmetic away from subnormal numbers, which are slow.
                moved[i] = mass[i] > 1e-100 ? mass[i] * risks[i] : mass[i];
                left += mass[i];
                failing += moved[i];
                mass[i] -= moved[i];
            }

            for (var i = 0; i < count; i++)
            {
                (next[i] < 0 ? ref ending : ref mass[next[i]]) += moved[i];
            }

            ticks.Add((failing, ending));
        }
    }

    private TickWeights Weights((double From, double To) stretch, double rate, double length)
    {
        // The nodes depend on the number of ticks, which must not depend on the designs that came before.
        var most = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(ticks.Count, 1));
        var key = (stretch.From, stretch.To, rate, most);
        if (known.TryGetValue(key, out var weights))
        {
            return weights;
        }

        void Worth(double at, double[] values)
        {
            inputs[0] = stretch.From + (at / rate);
            worth.Evaluate(inputs, values.AsSpan(..^1));
            values[^1] = 1;
        }

        if (known.Count > MostKept)
        {
            known.Clear();
        }

        return known[key] = new(Worth, worth.OutputCount + 1, length, most);
    }

    private sealed class State
    {
        public int Failures { get; init; }

        public int Survivors { get; init; }

        /// <summary>Where a failure leads; -1 if it ends the test.</summary>
        public int Next { get; set; }

        /// <summary>At the start of the stretch.</summary>
        public double Mass { get; set; }

        /// <summary>At its end.</summary>
        public double Final { get; set; }
    }

    private sealed record Sums(double[] Information)
    {
        public double Observed { get; set; }

        public double Duration { get; set; }
    }
}
