using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>Minimises the posterior mean of a user's loss over weighted values of the target.</summary>
internal sealed class RiskMinimiser(CustomLoss loss) : ILogIntegrand
{
    private readonly RowMachine machine = new(
        new RowProgram([CustomLoss.Guess, CustomLoss.Mle], [CustomLoss.Truth], loss.Formula)
    );
    private readonly RowTable far = new(1);
    private Lanes[] losses = [];
    private double guess;
    private double usualLoss;

    /// <summary>The value of <see cref="CustomLoss.Mle"/>.</summary>
    public double Anchor { get; set; }

    public Outcome RiskAt(TargetPoints points, int target, double estimate)
    {
        var obstacle = points.Spread == 0 ? null : Obstacle(points, target, estimate);
        return obstacle is null ? MeanLoss(points.Values, estimate) : Outcome.Failed(obstacle);
    }

    public Outcome Minimise(TargetPoints weighted, int target)
    {
        var (points, centre, spread, tails, _) = weighted;
        if (spread == 0)
        {
            return centre;
        }

        // The search runs where the target's range is the whole line, first coarsely, in case the risk has several
        // dips.
        var bounds = tails.Shapes[target].Bounds.HasInside(centre) ? tails.Shapes[target].Bounds : Bounds.Real;
        var origin = bounds.ToLine(centre);
        var inward = bounds.HasInside(centre + (1e-3 * spread)) ? 1e-3 : -1e-3;
        var unit = (bounds.ToLine(centre + (inward * spread)) - origin) / inward;
        var risk = new Risk(this, points, bounds, origin, Math.Min(unit, bounds == Bounds.Real ? spread : 2));
        var best = 0.0;
        var least = risk.At(0);
        for (var distance = 0.5; distance <= 7; distance += 0.5)
        {
            foreach (var position in (ReadOnlySpan<double>)[distance, -distance])
            {
                var value = risk.At(position);
                if (value < least || !double.IsFinite(least))
                {
                    best = position;
                    least = value;
                }
            }
        }

        if (!double.IsFinite(least))
        {
            return Outcome.Failed(Why.LossNotFinite);
        }

        if (Math.Abs(best) == 7)
        {
            return Outcome.Failed(Why.RiskHasNoMinimum);
        }

        var estimate = risk.EstimateAt(LineSolvers.Minimum(risk, best - 0.5, best + 0.5, 1e-7));
        return Obstacle(weighted, target, estimate) is { } obstacle ? Outcome.Failed(obstacle) : estimate;
    }

    public Lanes Log(Lanes value, Lanes logSize)
    {
        far.Resize(1);
        far.Column(0)[0] = value;
        Lanes result = default;
        machine.Prepare([guess, Anchor]);
        machine.MapRows(far, new Span<Lanes>(ref result));

        // Where the target itself has overflowed, the loss says nothing about the integral.
        return Lanes.Select(
            Lanes.IsFinite(value),
            LaneLoops.One<LaneOperators.Log>(Lanes.Abs(result) + usualLoss),
            double.NaN
        );
    }

    // Tails are judged against the integrand at the mode, where a loss may be zero; so a usual loss is added to it.
    private Reason? Obstacle(TargetPoints points, int target, double estimate)
    {
        guess = estimate;
        usualLoss = 0;
        var nearby = Log(points.Centre + ((Lanes.Indices - 3.5) * (points.Spread / 7)), 0.0);
        usualLoss = Elementary.Exp(Lanes.Select(Lanes.IsFinite(nearby), nearby, double.NegativeInfinity).Largest());
        return Posterior.Obstacle(points.Tails.Judge(target, this));
    }

    private double MeanLoss(RowTable points, double estimate)
    {
        machine.Prepare([estimate, Anchor]);
        machine.MapRows(points, Buffers.Reserve(ref losses, points.Groups));
        Lanes sum = 0.0;
        Lanes undefined = 0.0;
        for (var i = 0; i < points.Groups; i++)
        {
            var weight = points.Weights[i];
            var known = Lanes.Equal(losses[i], losses[i]);
            sum += (weight * losses[i]) & known & (weight > 0.0);
            undefined += Lanes.Select(known, 0.0, weight);
        }

        return undefined.Sum() > Posterior.NegligibleMass ? double.NaN : sum.Sum();
    }

    private readonly struct Risk(RiskMinimiser owner, RowTable points, Bounds bounds, double origin, double unit)
        : ILineFunction
    {
        public double EstimateAt(double x) => bounds.FromLine(origin + (unit * Elementary.Sinh(x)));

        public double At(double x) => owner.MeanLoss(points, EstimateAt(x));
    }
}
