using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The least and the greatest value of a target among the parameters whose likelihood is near enough to the highest.
/// One instance serves one thread.
/// </summary>
internal sealed class Profiler
{
    private const string Unbounded = "the interval is unbounded: the likelihood never falls far enough on that side";
    private const string Lost = "the profile likelihood could not be followed to the end of the interval";
    private const string Flat = "the target does not change with the parameters at the estimate, so it has no profile";

    private readonly int size;
    private readonly bool isConstant;
    private readonly bool isParameter;
    private readonly Spring spring;
    private readonly ProfileWalk walk;
    private readonly double[] start;
    private Fitter fitter = null!;
    private Bounds ends;
    private bool hasMaximum;
    private double z;

    public Profiler(Model model, Formula target)
    {
        (size, spring) = (model.Size, new(model, target));
        (isConstant, isParameter) = (!target.DependsOn(model.Variables), model.Variables.Contains(target));
        (walk, start) = (new(spring), new double[spring.Point.Length]);
    }

    /// <param name="fitted">At its maximum, or near the limit of its ridge.</param>
    /// <param name="quantile">The normal quantile of the level.</param>
    /// <param name="isMaximum">Which of the two.</param>
    public Finding Interval(Fitter fitted, double quantile, bool isMaximum = true)
    {
        var value = spring.ValueAt(fitted.Point);
        if (isConstant || (isMaximum && !double.IsFinite(value)))
        {
            return double.IsFinite(value) ? Finding.Interval(value, value) : Finding.Failed(Finding.NotFinite);
        }

        (fitter, z, hasMaximum, ends, walk.MetSingularity) = (
            fitted,
            quantile,
            isMaximum,
            new(double.NaN, double.NaN),
            false
        );
        var hasStarted = Widen(fitted.Point, fromPeak: isMaximum);
        if (isMaximum)
        {
            WidenFromOtherPeaks();
        }

        if (isMaximum && !isParameter && (!hasStarted || walk.MetSingularity || Folds()))
        {
            hasStarted |= WidenFromTheRim();
        }

        return !hasStarted ? Finding.Failed(Flat) : Found();
    }

    /// <summary>
    /// Points of the profile, as the target's value and the fall in log-likelihood, out to a fall of reach²/2.
    /// </summary>
    public List<(double Value, double Fall)> Curve(Fitter fitted, double reach)
    {
        var curve = new List<(double Value, double Fall)>();
        foreach (var side in (int[])[-1, 1])
        {
            var root = spring.Attach(fitted, fitted.Point, fitted.Peak, hasMaximum: true) ? 0 : double.NaN;
            spring.Stiffness = 16;
            for (
                var (step, distance) = (0, 0.0);
                step < 80 && root < reach;
                step++, distance += 0.08 + (0.04 * distance)
            )
            {
                root = spring.RootOfFall(side * distance);
                curve.Add((spring.Value(), 0.5 * root * root));
            }
        }

        return [.. curve.Where(entry => double.IsFinite(entry.Value + entry.Fall)).OrderBy(entry => entry.Value)];
    }

    private Finding Found()
    {
        if (double.IsNaN(ends.Lower) || double.IsNaN(ends.Upper))
        {
            return new(double.NaN, ends.Lower, ends.Upper, Lost);
        }

        var isOpen = double.IsInfinity(ends.Lower) || double.IsInfinity(ends.Upper);
        return Finding.Interval(ends.Lower, ends.Upper) with { Note = isOpen ? Unbounded : null };
    }

    /// <summary>Takes in the ends that are reached from one point.</summary>
    /// <returns>False if the target does not move there.</returns>
    private bool Widen(ReadOnlySpan<double> from, bool fromPeak)
    {
        from.CopyTo(start);
        fitter.Point.AsSpan(size).CopyTo(start.AsSpan(size));
        if (!spring.Attach(fitter, start, fitter.Peak, hasMaximum))
        {
            return false;
        }

        var lower = walk.End(-z, fromPeak);
        spring.Attach(fitter, start, fitter.Peak, hasMaximum);
        ends = new(double.MinNumber(ends.Lower, lower), double.MaxNumber(ends.Upper, walk.End(z, fromPeak)));
        return true;
    }

    /// <summary>The region may be in several parts: about other maxima, or beyond jumps.</summary>
    private void WidenFromOtherPeaks()
    {
        // The first is the fit's own, unless a survey passed over it.
        var firstOther = fitter.Maxima is { Count: > 0 } maxima && maxima.Score(0) > fitter.Peak + 1e-6 ? 0 : 1;
        for (var rank = firstOther; rank < fitter.Maxima?.Count; rank++)
        {
            fitter.Point.CopyTo(start, 0);
            fitter.Maxima[rank].CopyTo(start);
            if (fitter.Maxima.Score(rank) > fitter.Maxima.Score(0) - (0.5 * z * z) && !fitter.IsRelabelling(start))
            {
                Widen(start, fromPeak: false);
            }
        }

        foreach (var profile in fitter.SeamProfiles)
        {
            var (first, last) = profile.Room.HasBend
                ? profile.Extent(fitter.Peak - (0.5 * z * z), fitter.Peak + 1e-6)
                : (-1, -1);
            if (first >= 0)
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
        Span<double> atRim = stackalloc double[size];
        spring.Slope(fitter.Point, gradient);
        SmallMatrix.MultiplyTransposed(fitter.Factor, gradient, atPeak);
        for (var ray = 0; ray < 2 * size; ray++)
        {
            Aim(ray / 2, ray % 2 == 0 ? 1.5 * z : -1.5 * z, 0, 0);
            spring.Slope(start, gradient);
            SmallMatrix.MultiplyTransposed(fitter.Factor, gradient, atRim);
            if (SmallMatrix.Dot(atPeak, atRim) <= 0)
            {
                return true;
            }
        }

        return false;
    }

    private bool WidenFromTheRim()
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
        Span<double> gradient = stackalloc double[size];
        Span<double> hessian = stackalloc double[size * size];
        var (near, far) = (0.0, 8 * z);
        for (var halving = 0; halving < 10; halving++)
        {
            var middle = (near + far) / 2;
            Aim(first, firstSign * middle, second, secondSign * middle);
            var isInside =
                fitter.Terrain.Likelihood.Evaluate(start.AsSpan(0, size), gradient, hessian)
                > fitter.Peak - (0.45 * z * z);
            (near, far) = isInside ? (middle, far) : (near, middle);
        }

        Aim(first, firstSign * near, second, secondSign * near);
        return near > 0 && Widen(start, fromPeak: false);
    }

    /// <summary>Puts the start so many standard errors from the maximum along two of its axes.</summary>
    private void Aim(int first, double alongFirst, int second, double alongSecond)
    {
        fitter.Point.CopyTo(start, 0);
        for (var i = 0; i < size; i++)
        {
            start[i] +=
                (alongFirst * fitter.Factor[(i * size) + first]) + (alongSecond * fitter.Factor[(i * size) + second]);
        }
    }
}
