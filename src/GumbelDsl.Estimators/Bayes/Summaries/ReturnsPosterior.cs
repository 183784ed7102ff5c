using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>The distribution of a fleet's returns, averaged over a posterior's points.</summary>
internal sealed class ReturnsPosterior(Posterior inner, FleetReturns returns, CancellationToken cancellation)
    : Posterior
{
    private const double Slight = 1e-12;

    private readonly List<double> masses = [];
    private readonly RowTable counts = new(1);
    private readonly WeightedValues values = new();
    private TailCheck tails = null!;

    public override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if (inner.Points is not { } points)
        {
            return Why.FarTail;
        }
        var form = points.Form;
        var size = form.Model.Size;
        var toParameters = new ScalarProgram(
            [.. form.Coordinates[..size], .. form.Context],
            Array.ConvertAll(form.Model.Variables, form.Express)
        );
        double[] inputs = [.. new double[size], .. points.Density.Context];
        var parameters = new double[size];
        var weights = Lanes.Flat(points.Weights.Weights);
        Current = trial;
        tails = points.Tails;
        masses.Clear();
        for (var point = 0; point < weights.Length; point++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (weights[point] > Slight)
            {
                for (var axis = 0; axis < size; axis++)
                {
                    inputs[axis] = Lanes.Flat(points.Nodes.Column(axis))[point];
                }
                toParameters.Evaluate(inputs, parameters);
                Add(returns.At(parameters), weights[point]);
            }
        }
        var total = masses.Sum();
        if (total < 1 - NegligibleMass)
        {
            return Why.TargetUndefined;
        }
        for (var count = 0; count < masses.Count; count++)
        {
            masses[count] /= total;
        }
        counts.Load([.. masses], [.. masses.Select((_, count) => (double)count)]);
        counts.Column(0).CopyTo(values.Resize(counts.Groups));
        values.Summarise(counts.Weights);
        return null;
    }

    public override Outcome Expect(int target, Integrand integrand) => values.Expect(integrand, counts.Weights);

    public override bool ReachesZero(int target) => masses[0] > NegligibleMass;

    public override bool IsUndefined(int target) => false;

    public override Outcome Quantile(int target, double p) => FleetReturns.Quantile(masses, p);

    public override Finding Shortest(int target, double level)
    {
        var lower = masses.IndexOf(masses.Max());
        var upper = lower;
        for (var held = masses[lower]; held < level && upper - lower + 1 < masses.Count; )
        {
            var goesDown = lower > 0 && (upper + 1 == masses.Count || masses[lower - 1] >= masses[upper + 1]);
            held += masses[goesDown ? --lower : ++upper];
        }
        return Finding.Interval(lower, upper);
    }

    public override TargetPoints PointsOf(int target) => new(counts, values.Mean, values.Spread, tails);

    public override double Density(int target, double value) => masses.ElementAtOrDefault((int)Math.Round(value));

    public override double Anchor(int target) =>
        Current!.Maximise() is { Failure: null } fit ? returns.At(fit.Parameters).Quantile(0.5) : double.NaN;

    private void Add(FleetReturns own, double weight)
    {
        masses.AddRange(Enumerable.Repeat(0.0, Math.Max(own.Least + own.Masses.Count - masses.Count, 0)));
        for (var i = 0; i < own.Masses.Count; i++)
        {
            masses[own.Least + i] += weight * own.Masses[i];
        }
    }
}
