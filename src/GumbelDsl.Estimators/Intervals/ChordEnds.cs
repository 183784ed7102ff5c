using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Finds an end of a profile from slopes alone, where the likelihood is proved to have one maximum. The curvature at
/// the maximum stands in for that on the way, as in Venzon and Moolgavkar (1988); with fifty parameters a slope costs a
/// twentieth of a curvature.
/// </summary>
internal sealed class ChordEnds(PenalisedLikelihood penalised)
{
    /// <summary>A step, in standard errors, after which the end is right to some ten digits.</summary>
    private const double ShortStep = 1e-7;

    // Steps that shrink more slowly mean that the curvature has changed too much.
    private const double SlowestShrinkage = 0.7;
    private const int MostSteps = 40;

    // With fewer parameters a curvature costs little more than a slope.
    private const int FewestParameters = 4;

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;

    /// <summary>The end that was found last.</summary>
    public double[] Point { get; } = new double[penalised.Point.Length];

    /// <param name="z">The root of twice the fall, with the sign of the direction.</param>
    /// <returns>False if the end must be walked to.</returns>
    public bool Find(Fit fit, double z)
    {
        var size = fit.Model.Size;
        if (
            !takesShortcuts
            || size < FewestParameters
            || fit.Assurance != Assurance.Proved
            || !fit.IsRegular
            || !fit.Objective.HasSlopesAlone
        )
        {
            return false;
        }

        Span<double> slope = stackalloc double[size];
        Span<double> rise = stackalloc double[size];
        Span<double> aim = stackalloc double[size];
        fit.Point.CopyTo(Point, 0);
        var fall = 0.0;
        var last = double.PositiveInfinity;
        for (var step = 0; step < MostSteps; step++)
        {
            // In whitened coordinates the step is G + λ·a, for the slopes G of the likelihood and a of the target, with
            // the λ that takes a quadratic to the fall z²/2.
            penalised.Slope(Point, slope);
            SmallMatrix.MultiplyTransposed(fit.Factor, slope, aim);
            var multiplier =
                Math.Sign(z) * Math.Sqrt((z * z) + SmallMatrix.Dot(rise, rise) - (2 * fall)) / SmallMatrix.Norm(aim);
            for (var i = 0; i < size; i++)
            {
                aim[i] = rise[i] + (multiplier * aim[i]);
            }

            var length = SmallMatrix.Norm(aim);
            if (!(length < SlowestShrinkage * last))
            {
                return false;
            }

            SmallMatrix.Multiply(fit.Factor, aim, slope);
            for (var i = 0; i < size; i++)
            {
                Point[i] += slope[i];
            }

            if (length < ShortStep)
            {
                return true;
            }

            last = length;
            fall = fit.Peak - fit.Objective.SlopesAt(Point.AsSpan(0, size), slope);
            SmallMatrix.MultiplyTransposed(fit.Factor, slope, rise);
        }

        return false;
    }
}
