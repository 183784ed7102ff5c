using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>
/// Climbs the likelihoods of eight samples at once, one a lane, from parameters near the answers. It vouches only for
/// a plain maximum that Newton's method reaches quickly; the <see cref="Fitter"/> takes any other lane. No lane's
/// result depends on its neighbours.
/// </summary>
internal sealed class LaneFitter
{
    /// <summary>A larger sample fills the lanes with its own rows.</summary>
    public const int MostRows = 2000;

    private const int MostEvaluations = 24;

    // With no ridge to rule out, this leaves standard errors right to six digits.
    private const double ConcaveTolerance = 1e-12;

    // In working coordinates. On a concave ridge the variance grows as the decrement fades, and gives it away.
    private const double LargestVariance = 1e6;

    // A decrement so small cannot collapse any further.
    private const double OnlyRounding = 1e-20;

    private readonly Model model;
    private readonly int size;
    private readonly int reported;
    private readonly RowMachine start;
    private readonly LaneAscent ascent;
    private readonly RowMachine report;
    private readonly (LikelihoodSums Sums, RowMachine Solve)? warm;
    private readonly bool isConcave;

    /// <param name="model">One that <see cref="LanePlan.Suits"/>.</param>
    /// <param name="reporting">From <see cref="LanePlan.Reporting"/>.</param>
    /// <param name="warm">A better start than the hint, or null.</param>
    /// <param name="pairsWithdrawals">See <see cref="LikelihoodSums"/>.</param>
    public LaneFitter(Model model, RowProgram reporting, ExtremeStart? warm, bool pairsWithdrawals)
    {
        var coordinates = Coordinates.Of(model);
        this.model = model;
        size = model.Size;
        reported = reporting.Outputs.Length - size - 1;
        isConcave = coordinates is LocationScaleCoordinates;
        Sums = new(coordinates.ForLanes, null, pairsWithdrawals);
        ascent = new(coordinates);
        start = new(LanePlan.Of(coordinates).Start);
        report = new(reporting);
        this.warm = warm is null ? null : (new(warm.Sums, Sums), new(warm.Solve));
    }

    /// <summary>Holds the samples' rows.</summary>
    public LikelihoodSums Sums { get; }

    /// <summary>
    /// The Newton decrement at which one more step is the last. The curvature is that before the step, so standard
    /// errors are right to about its root, and estimates to about itself. Unless it is given, a likelihood that may be
    /// nearly flat is held to the standard of a single fit.
    /// </summary>
    public double? Tolerance { get; set; }

    /// <summary>One of the reported formulas, after a fit.</summary>
    public ref readonly Lanes this[int output] => ref report[output];

    /// <summary>Sets each lane's free parameters, from which every later climb starts.</summary>
    public void StartAt(ReadOnlySpan<Lanes> parameters) => start.Prepare(parameters);

    public void StartAt(ReadOnlySpan<double> parameters) => start.Prepare(parameters);

    /// <returns>The mask of the samples that need no restating for the model's support.</returns>
    public Lanes Load(ReadOnlySpan<Sample> samples)
    {
        Lanes isPlain = default;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            var sample = samples[lane];
            var support = model.Family.Support;
            var isInside = support.HasInside(sample.Smallest) && support.HasInside(sample.Largest);
            Lanes.Flat(ref isPlain)[lane] = isInside && sample.Intervals.Count == 0 ? 1 : 0;
        }

        for (var kind = RowKind.Exact; kind < RowKind.Interval; kind++)
        {
            Sums.LoadAcrossLanes(kind, samples);
        }

        return isPlain > 0.0;
    }

    /// <param name="wanted">The mask of the lanes to fit.</param>
    /// <returns>The mask of those that were.</returns>
    public Lanes Fit(Lanes wanted)
    {
        var found = Climb(wanted);
        report.Prepare();
        for (var i = 0; i < size; i++)
        {
            found &= report[reported + i] < LargestVariance;
        }

        return found & (report[reported + size] > 0.0);
    }

    /// <summary>Leaves each maximum, with its Hessian, as the report's inputs.</summary>
    private Lanes Climb(Lanes active)
    {
        var point = ascent.Next;
        var kept = report.Uniforms;
        for (var i = 0; i < point.Length; i++)
        {
            kept[i] = point[i] = start[i];
        }

        if (warm is var (series, solve))
        {
            solve.Uniforms.Clear();
            series.AddByLane(point, solve.Uniforms);
            solve.Prepare();
            point[0] = solve[0];
            point[1] = solve[1];
        }

        Lanes found = default;
        ascent.Begin();
        for (var evaluation = 0; evaluation < MostEvaluations && active.Any; evaluation++)
        {
            ascent.Derivatives.Clear();
            Sums.AddByLane(point, ascent.Derivatives);
            ascent.Advance();
            var arrives = active & HasArrived();
            var hessian = ascent.Hessian;
            for (var i = 0; i < size + hessian.Length && arrives.Any; i++)
            {
                ref var input = ref kept[i < size ? i : i + Coordinates.ContextSize];
                input = Lanes.Select(arrives, i < size ? point[i] : hessian[i - size], input);
            }

            found |= arrives;
            active = Lanes.Except(active, arrives | ascent.IsStuck);
        }

        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes HasArrived()
    {
        var tolerance = Tolerance ?? (isConcave ? ConcaveTolerance : NewtonAscent.Converged);
        var isLevel = ascent.Rose & ascent.IsDefinite & (ascent.Decrement < tolerance);

        // At a maximum the decrement collapses. On a ridge it fades too, but only by a constant factor a step.
        var earlier = ascent.EarlierDecrement;
        var collapses = (ascent.Decrement < 0.01 * earlier) | (earlier < OnlyRounding);
        return isConcave ? isLevel : isLevel & (earlier < NewtonAscent.NearTop) & collapses;
    }
}
