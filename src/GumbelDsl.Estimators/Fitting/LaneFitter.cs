using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Climbs the likelihoods of eight samples at once, one a lane, from parameters near the answers. It vouches only for
/// a plain maximum that Newton's method reaches quickly; the <see cref="Fitter"/> takes any other lane. No lane's
/// result depends on its neighbours. One instance serves one thread.
/// </summary>
internal sealed class LaneFitter
{
    /// <summary>A larger sample fills the lanes with its own rows.</summary>
    public const int MostRows = 2000;

    private const int MostEvaluations = 24;
    private const double LargestVariance = 1e6;

    private readonly Model model;
    private readonly int size;
    private readonly int reported;
    private readonly RowMachine start;
    private readonly RowMachine newton;
    private readonly RowMachine report;
    private readonly (LikelihoodSums Sums, RowMachine Solve)? warm;
    private readonly bool isConcave;
    private readonly Lanes[] point;
    private readonly Lanes[] origin;
    private readonly Lanes[] step;
    private readonly Lanes[] hessian;

    /// <param name="model">One that <see cref="LanePlan.Suits"/>.</param>
    /// <param name="reporting">From <see cref="LanePlan.Reporting"/>.</param>
    /// <param name="warm">A better start than the hint, or null.</param>
    /// <param name="pairsWithdrawals">See <see cref="LikelihoodSums"/>.</param>
    public LaneFitter(Model model, RowProgram reporting, ExtremeStart? warm, bool pairsWithdrawals)
    {
        var plan = LanePlan.Of(model);
        (this.model, size, Sums) = (model, model.Size, new(plan.Coordinates.ForLanes, null, pairsWithdrawals));
        this.warm = warm is null ? null : (new(warm.Sums, Sums), new(warm.Solve));
        isConcave = plan.Coordinates is LocationScaleCoordinates;
        (start, newton, report) = (new(plan.Start), new(plan.Step), new(reporting));
        (point, origin, step) = (new Lanes[size + Coordinates.ContextSize], new Lanes[size], new Lanes[size]);
        (hessian, reported) = (new Lanes[size * (size + 1) / 2], reporting.Outputs.Length - size - 1);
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
            var (sample, support) = (samples[lane], model.Family.Support);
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
        var inputs = report.Uniforms;
        point.CopyTo(inputs);
        hessian.CopyTo(inputs[point.Length..]);
        report.Prepare();
        for (var i = 0; i < size; i++)
        {
            found &= report[reported + i] < LargestVariance;
        }

        return found & (report[reported + size] > 0.0);
    }

    private Lanes Climb(Lanes active)
    {
        for (var i = 0; i < point.Length; i++)
        {
            point[i] = start[i];
        }

        if (warm is var (series, solve))
        {
            solve.Uniforms.Clear();
            series.AddByLane(point, solve.Uniforms);
            solve.Prepare();
            (point[0], point[1]) = (solve[0], solve[1]);
        }

        Lanes found = default,
            height = double.NegativeInfinity,
            last = double.PositiveInfinity,
            length = 0.0;
        for (var evaluation = 0; evaluation < MostEvaluations && active.Any; evaluation++)
        {
            var sums = Evaluate();
            var (value, decrement) = (sums[0], newton[0]);
            var moves =
                active & (value >= height - 1e-9 - (1e-13 * Lanes.Abs(value))) & Lanes.IsFinite(value + decrement);

            // On a ridge the decrement fades too, but only by a constant factor a step. On a concave one the variance
            // grows as it does, which is seen afterwards.
            var arrives = moves & (decrement < (Tolerance ?? (isConcave ? 1e-12 : NewtonAscent.Converged)));
            arrives = isConcave ? arrives : arrives & (last < 1e-2) & ((decrement < 0.01 * last) | (last < 1e-20));
            (height, last) = (Lanes.Select(moves, value, height), Lanes.Select(moves, decrement, last));
            length = Lanes.Select(moves, newton[1], 0.4 * length);
            active &= length > 1e-3;
            for (var i = 0; i < size; i++)
            {
                (origin[i], step[i]) = (
                    Lanes.Select(moves, point[i], origin[i]),
                    Lanes.Select(moves, newton[2 + i], step[i])
                );
                point[i] = Lanes.Select(active, Lanes.MultiplyAdd(length, step[i], origin[i]), point[i]);
            }

            for (var i = 0; i < hessian.Length && arrives.Any; i++)
            {
                hessian[i] = Lanes.Select(arrives, sums[1 + size + i], hessian[i]);
            }

            (found, active) = (found | (arrives & active), Lanes.Except(active, arrives));
        }

        return found;
    }

    /// <returns>The value and its derivatives at the point.</returns>
    private Span<Lanes> Evaluate()
    {
        var sums = newton.Uniforms;
        sums.Clear();
        Sums.AddByLane(point, sums);
        newton.Prepare();
        return newton.Uniforms;
    }
}
