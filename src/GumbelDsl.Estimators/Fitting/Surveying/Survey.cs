using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>A regular maximum in working coordinates, with the upper-triangular factor of its covariance.</summary>
internal readonly record struct LocalMaximum(double[] Point, double Height, double[] Factor)
{
    /// <summary>Whatever rises, or cannot be followed, must lie this far below to be of no concern.</summary>
    public const double Clearance = 2;

    /// <summary>A point this far above it is higher, and not the same within rounding.</summary>
    public const double Higher = 1e-6;
}

/// <summary>What a survey says of a maximum, from best to worst.</summary>
internal enum SurveyVerdict
{
    /// <summary>Every climb leads to it.</summary>
    Alone,

    /// <summary>Well below it, a lesser maximum may lie.</summary>
    Highest,

    /// <summary>There is another maximum, or there may be a higher point.</summary>
    Doubtful,
}

/// <summary>
/// Looks over a likelihood for any sign that a maximum is not the only one. It follows each
/// coordinate's profile outward, and climbs from the starts that a <see cref="Multistart"/> explores with, all side by
/// side and, where that is faithful, on a <see cref="Sketch"/> of the rows.
/// </summary>
internal sealed class Survey(Coordinates coordinates)
{
    /// <summary>How well a sketch must give the maximum's height, and the rise that is left there.</summary>
    private const double Fidelity = 1e-3;

    // After the finest sketch there are only all the rows, and heights are traced no better than this.
    private const double FineFidelity = 1e-2;

    private readonly int size = coordinates.Model.Size;
    private readonly Sketch sketch = coordinates.Objective.CreateSketch();
    private readonly LaneObjective objective = new((FormulaCoordinates)coordinates);
    private readonly SurveyStarts starts = new(coordinates);
    private SurveyClimbs? climbs;

    public SurveyVerdict Judge(Sample rows, LocalMaximum top)
    {
        var fewest = Faithful(sketch.Of(rows, Sketch.Coarse), top, Fidelity)
            ?? Faithful(sketch.Of(rows, Sketch.Fine) ?? sketch.Of(rows, Sketch.Coarse), top, FineFidelity);
        if (fewest is { } own)
        {
            rows = own.Rows;
            top = top with { Height = own.Height };
        }
        else
        {
            objective.Load(rows);
        }

        starts.Load(rows, top);
        var verdict = (climbs ??= new(coordinates, objective)).Judge(starts, top);
        return verdict == SurveyVerdict.Alone && !starts.TriesGuesses ? SurveyVerdict.Highest : verdict;
    }

    /// <summary>A sketch with the top of its own likelihood, if that is all but the same.</summary>
    private (Sample Rows, double Height)? Faithful(Sample? few, in LocalMaximum top, double fidelity)
    {
        if (few is null)
        {
            return null;
        }
        Span<double> gradient = stackalloc double[size];
        Span<double> whitened = stackalloc double[size];
        objective.Load(few);
        var height = objective.Single.Evaluate(top.Point.AsSpan(0, size), gradient, stackalloc double[size * size]);
        SmallMatrix.MultiplyTransposed(top.Factor, gradient, whitened);
        var rise = SmallMatrix.Dot(whitened, whitened);
        return Math.Abs(height + sketch.LogOffset - top.Height) + rise < fidelity ? (few, height + rise) : null;
    }
}
