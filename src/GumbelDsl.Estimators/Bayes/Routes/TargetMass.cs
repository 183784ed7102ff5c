using GumbelDsl.Estimators.Bayes.Quadrature;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>
/// Tells routes that see only the middle of a posterior how much of it a target leaves at or below zero, or undefined.
/// It asks the grid where there can be one, so that every route agrees.
/// </summary>
internal sealed class TargetMass(Analysis analysis, Prior prior, bool precise)
{
    private const int Groups = 512;

    private readonly double[] context = new double[prior.Context.Length];
    private QuadraturePosterior? grid;
    private Scattered? scattered;
    private TailCheck tails = null!;
    private Trial trial = null!;
    private bool? hasGrid;

    /// <summary>Moves to a sample whose tails have been checked.</summary>
    public void Restart(TailCheck checkedTails, Trial own, ReadOnlySpan<double> priorContext)
    {
        tails = checkedTails;
        trial = own;
        hasGrid = null;
        priorContext.CopyTo(context);
    }

    public bool ReachesZero(int target) =>
        !tails.Shapes[target].Bounds.IsNonNegative
        && (
            HasGrid()
                ? grid!.ReachesZero(target)
                : scattered!.Of(target).MassAtOrBelowZero(scattered.Weights) > Posterior.NegligibleMass
        );

    public bool IsUndefined(int target) =>
        tails.Shapes[target].CanBeUndefined
        && (HasGrid() ? grid!.IsUndefined(target) : double.IsNaN(scattered!.Of(target).Mean));

    private bool HasGrid()
    {
        if (hasGrid is null)
        {
            grid ??= analysis.Model.Size <= 2 ? new(analysis, prior, precise) : null;
            hasGrid = grid is not null && grid.Compute(trial, context) is null;
            if (!hasGrid.Value)
            {
                (scattered ??= new(analysis, tails.Density.Form)).Weigh(tails.Density, tails.Peak);
            }
        }

        return hasGrid.Value;
    }

    /// <summary>
    /// Importance sampling from a heavy-tailed cloud about the peak, the same for every sample and seed.
    /// </summary>
    private sealed class Scattered(Analysis analysis, PosteriorForm form)
    {
        private readonly RowTable points = new(form.Dimension);
        private readonly LaneRandom random = new();
        private readonly Lanes[] normals = new Lanes[2 * ((form.Dimension + 3) / 2)];
        private readonly WeightedValues values = new();
        private readonly RowMachine[] targets = form.Machines(analysis.Targets, form.Coordinates);
        private double[] context = [];

        public ReadOnlySpan<Lanes> Weights => points.Weights;

        public void Weigh(PosteriorDensity density, PosteriorPeak peak)
        {
            context = density.Context;
            points.Resize(Groups);
            for (var lane = 0; lane < Lanes.Width; lane++)
            {
                random.Restart(lane, StreamKey.FromSeed(lane));
            }

            Lanes total = 0.0;
            for (var group = 0; group < Groups; group++)
            {
                var logWeight = -Place(density, peak, group);
                logWeight += density.Evaluate() - peak.Height;
                total += points.Weights[group] = LaneLoops.One<LaneOperators.Exp>(logWeight) & (logWeight > -30.0);
            }

            foreach (ref var weight in points.Weights)
            {
                weight /= total.Sum();
            }
        }

        public WeightedValues Of(int target)
        {
            targets[target].Prepare(context);
            targets[target].MapRows(points, values.Resize(Groups));
            values.Summarise(Weights);
            return values;
        }

        /// <returns>The log density, up to a constant, of Student's t on two degrees of freedom.</returns>
        private Lanes Place(PosteriorDensity density, PosteriorPeak peak, int group)
        {
            var size = form.Dimension;
            random.NextNormals(normals);
            var stretch = Lanes.Sqrt(2.0 / ((normals[size] * normals[size]) + (normals[size + 1] * normals[size + 1])));
            Lanes squares = 0.0;
            for (var i = 0; i < size; i++)
            {
                density.Point[i] = peak.Mode[i];
                for (var j = 0; j < size; j++)
                {
                    density.Point[i] += peak.Basis[(i * size) + j] * stretch * normals[j];
                }

                points.Column(i)[group] = density.Point[i];
                squares += stretch * stretch * normals[i] * normals[i];
            }

            return -0.5 * (2 + size) * LaneLoops.One<LaneOperators.Log1p>(squares / 2.0);
        }
    }
}
