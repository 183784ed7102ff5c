using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Surveying;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The least and the greatest value of a target among the parameters whose likelihood is near enough to the highest.
/// </summary>
internal sealed class Profiler
{
    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly int size;
    private readonly Formula target;
    private readonly bool isConstant;
    private readonly bool isParameter;
    private readonly PenalisedLikelihood penalised;
    private readonly ProfileEnds ends;
    private readonly Landmarks landmarks;
    private readonly BranchSearch branches;
    private readonly double[] start;

    private Fit fit = null!;

    private double z;

    /// <param name="shared">Landmarks that other targets of the model use too.</param>
    public Profiler(Model model, Formula target, Landmarks? shared = null)
    {
        this.target = target;
        size = model.Size;
        penalised = new(model, target);
        isConstant = !target.DependsOn(model.Variables);
        isParameter = model.Variables.Contains(target);
        ends = new(penalised, target);
        landmarks = shared ?? new(model);
        branches = new(penalised, ends, landmarks);
        start = new double[penalised.Point.Length];
    }

    /// <param name="fitted">At its maximum, or near the limit of its ridge.</param>
    /// <param name="quantile">The root of twice the fall in log-likelihood at an end.</param>
    public Finding Interval(Fit fitted, Confidence wanted, double quantile)
    {
        var isMaximum = fitted is { Failure: null, Face: null };
        var value = fitted.ValueOf(target);
        if (isConstant || (fitted.Failure is null && (quantile == 0 || !double.IsFinite(value))))
        {
            return double.IsFinite(value) ? wanted.Between(value, value) : Finding.Failed(Why.NotFinite);
        }

        fit = fitted;
        z = quantile;
        ends.Begin(fitted, landmarks.Centre(fitted), wanted, quantile);
        var hasStarted = Widen(landmarks.Centre(fitted), fromPeak: isMaximum);
        if (isMaximum)
        {
            WidenFromOtherPeaks();
        }

        if (isMaximum && !isParameter && (!hasStarted || ends.MetSingularity || Folds()))
        {
            hasStarted |= WidenFromBoundary();
        }

        if (Landmarks.Suit(fit) && (ends.HasMetRidge || !isMaximum || MayBranch()))
        {
            hasStarted |= branches.Extend(0) | branches.Extend(1);
        }

        return !hasStarted ? Finding.Failed(Why.ProfileFlat) : ends.Found();
    }

    /// <summary>
    /// Points of the profile, as the target's value and the fall in log-likelihood, out to a fall of reach²/2.
    /// </summary>
    public List<(double Value, double Fall)> Curve(Fit fitted, double reach)
    {
        var curve = new List<(double Value, double Fall)>();
        foreach (var side in (int[])[-1, 1])
        {
            var root = penalised.StartAt(fitted, landmarks.Centre(fitted), isPeak: fitted.Face is null)
                ? 0
                : double.NaN;
            penalised.Weight = ProfileEnds.LightWeight;
            for (var distance = 0.0; distance < 44 && root < reach; distance += 0.08 + (0.04 * distance))
            {
                root = penalised.RootOfFall(side * distance);
                curve.Add((penalised.Value(), 0.5 * root * root));
            }
        }

        return [.. curve.Where(entry => double.IsFinite(entry.Value + entry.Fall)).OrderBy(entry => entry.Value)];
    }

    private bool MayBranch() => fit.Model.IsRugged(fit.Rows) && !landmarks.IsCompact(fit, 0.5 * z * z);

    /// <summary>Takes in the ends that are reached from one point.</summary>
    /// <returns>False if the target does not move there.</returns>
    private bool Widen(ReadOnlySpan<double> from, bool fromPeak)
    {
        from.CopyTo(start);
        fit.Point.AsSpan(size).CopyTo(start.AsSpan(size));
        return ends.Walk(start, 0, fromPeak) & ends.Walk(start, 1, fromPeak);
    }

    /// <summary>The region may be in several parts: about other maxima, or beyond jumps.</summary>
    private void WidenFromOtherPeaks()
    {
        // The first is the fit's own.
        for (var rank = 1; rank < fit.Maxima.Count; rank++)
        {
            if (fit.Maxima.Score(rank) > fit.Maxima.Score(0) - (0.5 * z * z) && !landmarks.IsRelabelled(fit, rank))
            {
                Widen(fit.Maxima[rank], fromPeak: false);
            }
        }

        foreach (var profile in fit.BreakpointProfiles)
        {
            var (first, last) = profile.Feasible.HasBend
                ? profile.Extent(fit.Peak - (0.5 * z * z), fit.Peak + LocalMaximum.Higher)
                : (-1, -1);
            if (first >= 0 && (!takesShortcuts || profile.HasGap(first, last, fit.Peak - (0.5 * z * z))))
            {
                Widen(profile.PointAt(first), fromPeak: false);
                Widen(profile.PointAt(last), fromPeak: false);
            }
        }
    }

    /// <summary>
    /// Whether the target turns round within the region, so that its profile may have several branches.
    /// </summary>
    private bool Folds()
    {
        Span<double> gradient = stackalloc double[size];
        Span<double> atPeak = stackalloc double[size];
        Span<double> atBoundary = stackalloc double[size];
        penalised.Slope(fit.Point, gradient);
        SmallMatrix.MultiplyTransposed(fit.Factor, gradient, atPeak);
        for (var ray = 0; ray < 2 * size; ray++)
        {
            Aim(ray / 2, ray % 2 == 0 ? 1.5 * z : -1.5 * z, 0, 0);
            penalised.Slope(start, gradient);
            SmallMatrix.MultiplyTransposed(fit.Factor, gradient, atBoundary);
            if (SmallMatrix.Dot(atPeak, atBoundary) <= 0)
            {
                return true;
            }
        }

        return false;
    }

    private bool WidenFromBoundary()
    {
        var hasStarted = false;
        for (var first = 0; first < size; first++)
        {
            for (var sign = 1; sign >= -1; sign -= 2)
            {
                hasStarted |= WidenAlong(first, sign, 0, 0);
                for (var second = 0; second < first && size <= 4; second++)
                {
                    hasStarted |= WidenAlong(first, sign, second, 1) | WidenAlong(first, sign, second, -1);
                }
            }
        }

        return hasStarted;
    }

    private bool WidenAlong(int first, int firstSign, int second, int secondSign)
    {
        var near = 0.0;
        var far = 8 * z;
        for (var halving = 0; halving < 10; halving++)
        {
            var middle = (near + far) / 2;
            Aim(first, firstSign * middle, second, secondSign * middle);
            var isInside = fit.Objective.ValueAt(start) > fit.Peak - (0.45 * z * z);
            if (isInside)
            {
                near = middle;
            }
            else
            {
                far = middle;
            }
        }

        Aim(first, firstSign * near, second, secondSign * near);
        return near > 0 && Widen(start, fromPeak: false);
    }

    /// <summary>Puts the start so many standard errors from the maximum along two of its axes.</summary>
    private void Aim(int first, double alongFirst, int second, double alongSecond)
    {
        fit.Point.CopyTo(start, 0);
        for (var i = 0; i < size; i++)
        {
            start[i] += (alongFirst * fit.Factor[(i * size) + first]) + (alongSecond * fit.Factor[(i * size) + second]);
        }
    }
}
