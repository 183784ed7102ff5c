using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>The distribution of a prediction, averaged over a posterior's points.</summary>
internal sealed class PredictivePosterior(Posterior inner, Predictor predictor) : Posterior, IMarginal
{
    private const double Step = 0.125;
    private const double Slight = 1e-12;

    private static readonly ProbabilityNode[] Rule = ProbabilityRule.TanhSinh(Step, reach: 3);
    private static readonly Formula Y = Formula.Variable("predicted");

    private readonly double[] logShares = new double[Rule.Length];
    private readonly RowTable spread = new(1);
    private PosteriorPoints points;
    private RowMachine[]? machines;
    private Lanes[] first = [];
    private Lanes[] second = [];
    private int unitsOfShares;

    private Span<double> Weights => Lanes.Flat(points.Weights.Weights);

    private Bounds Range => predictor.Forecast.Law.Family.Support.Intersect(Bounds.Real with { Lower = predictor.Age });

    public override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if (inner.Points is not { } own)
        {
            return Why.FarTail;
        }

        var form = own.Form;
        var forecast = predictor.Forecast;
        points = own;
        Current = trial;
        machines ??= Compile(form, forecast);
        return null;
    }

    public override double Anchor(int target) =>
        Current!.Maximise() is { Failure: null } fit ? predictor.Quantile(0.5, fit.Parameters) : double.NaN;

    public (double Below, double Density) At(double value)
    {
        var shares = Map(1, value, ref first);
        var hazards = Map(2, value, ref second);
        var below = 0.0;
        var density = 0.0;
        var weights = Weights;
        for (var i = 0; i < shares.Length; i++)
        {
            if (weights[i] > Slight && !double.IsNaN(shares[i]))
            {
                var (chance, slope) = predictor.Chance(shares[i]);
                below += weights[i] * chance;
                density += slope > 0 ? weights[i] * slope * hazards[i] : 0;
            }
        }

        return (below, density);
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        if (Obstacle(points.Tails.Judge(target, integrand)) is { } obstacle)
        {
            return Outcome.Failed(obstacle);
        }

        double Log(double y) =>
            integrand.Coefficient * (integrand.Kind == IntegrandKind.Power ? Elementary.Log(Math.Abs(y)) : y);
        var isMean = integrand.Kind == IntegrandKind.Mean;
        var shift = isMean ? 0 : Log(Typical(0.5));
        Span<double> means = stackalloc double[Rule.Length];
        var weights = Weights;
        for (var node = 0; node < Rule.Length; node++)
        {
            var values = Map(0, LogShares()[node], ref first);
            for (var i = 0; i < values.Length; i++)
            {
                var term = isMean ? values[i] : Elementary.Exp(Log(values[i]) - shift);
                means[node] += weights[i] > 0 ? weights[i] * term : 0;
            }
        }

        var sum = ProbabilityRule.Sum(Rule, Step, means);
        return sum.Value switch
        {
            double.PositiveInfinity or double.NegativeInfinity => Outcome.Failed(Why.SeemsToDiverge),
            double.NaN => Outcome.Failed(Why.FarTail),
            var value => isMean ? value : shift + Elementary.Log(value),
        };
    }

    public override bool ReachesZero(int target) => Range.Lower < 0 && At(0).Below > NegligibleMass;

    public override bool IsUndefined(int target) => inner.IsUndefined(target);

    public override Outcome Quantile(int target, double p) => Marginals.Quantile(this, p, Range, Typical(p)).Value;

    public override Finding Shortest(int target, double level) =>
        Marginals.Shortest(this, level, Range, Typical(0.5), (Typical(0.75) - Typical(0.25)) / 1.35);

    public override Outcome Minimise(int target, CustomLoss loss)
    {
        // Evenly spaced in probability, which does not favour any place where the loss may have a kink.
        const int Count = 512;
        spread.Resize(Count / Lanes.Width);
        spread.Weights.Fill(1.0 / Count);
        var values = Lanes.Flat(spread.Column(0));
        for (var i = 0; i < Count; i++)
        {
            values[i] = Marginals
                .Quantile(this, (i + 0.5) / Count, Range, i == 0 ? Typical(0.01) : values[i - 1])
                .Value;
        }

        return Minimiser(loss, target)
            .Minimise(spread, values[Count / 2], values[3 * Count / 4] - values[Count / 2], points.Tails, target);
    }

    public override double Density(int target, double value) => At(value).Density;

    /// <summary>The value at a share, the share at a value, and the hazard there.</summary>
    private static RowMachine[] Compile(PosteriorForm form, Forecast forecast)
    {
        var columns = form.Coordinates[..form.Model.Size];
        RowMachine Machine(Formula argument, Formula function) =>
            new(new RowProgram([argument, Forecast.Age, .. form.Context], columns, form.Express(function)));
        var hazard = Formula.Exp(forecast.LogHazardAt(Y));
        return [Machine(Forecast.LogShare, forecast.Value), Machine(Y, forecast.LogShareAt(Y)), Machine(Y, hazard)];
    }

    private double[] LogShares()
    {
        for (var node = 0; node < Rule.Length && unitsOfShares != predictor.Units; node++)
        {
            logShares[node] =
                predictor.Forecast.Rank == 1
                    ? Rule[node].LogAbove / predictor.Units
                    : predictor.LogShareOf(Elementary.Exp(Rule[node].LogBelow));
        }

        unitsOfShares = predictor.Units;
        return logShares;
    }

    /// <summary>A quantile at the heaviest point.</summary>
    private double Typical(double p)
    {
        var values = Map(0, predictor.LogShareOf(p), ref first);
        var weights = Weights;
        var heaviest = 0;
        for (var i = 0; i < values.Length; i++)
        {
            if (weights[i] > weights[heaviest])
            {
                heaviest = i;
            }
        }

        return values[heaviest];
    }

    private Span<double> Map(int machine, double argument, ref Lanes[] buffer)
    {
        Span<double> inputs = stackalloc double[2 + points.Density.Context.Length];
        inputs[0] = argument;
        inputs[1] = predictor.Age;
        points.Density.Context.CopyTo(inputs[2..]);
        var results = Buffers.Reserve(ref buffer, points.Nodes.Groups);
        machines![machine].Prepare(inputs);
        machines[machine].MapRows(points.Nodes, results);
        return Lanes.Flat(results);
    }
}
