using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>Where the climbs of one search have ended: at maxima, at finite limits, or against walls.</summary>
internal sealed class Summits(int size)
{
    /// <summary>A limit is only approached, so it must be this far above a maximum to count as higher.</summary>
    public const double ClearlyHigher = 1e-5;

    // Two climbs to one maximum end so near in height, and within a hundredth of a standard error.
    private const double SameMaximum = 1e-7;

    private readonly double[] wall = new double[size];
    private (double Value, Ascent Ascent) highestEdge;
    private double wallValue;

    /// <summary>The highest local maxima, best first.</summary>
    public BestPoints Maxima { get; } = new(4, size);

    public double[] Top { get; } = new double[size];

    public double[] TopFactor { get; } = new double[size * size];

    public double TopValue { get; private set; }

    /// <summary>The end of the climb to the highest limit, or else of the highest that found no maximum.</summary>
    public double[] Edge { get; } = new double[size];

    public double HighestLimit { get; private set; }

    public double Highest => Math.Max(TopValue, HighestLimit);

    /// <summary>
    /// A finite limit above every maximum leaves no estimate. An infinite one is a singularity, which is passed over.
    /// </summary>
    public Ascent Outcome =>
        Maxima.Count == 0 && !(highestEdge.Ascent == Ascent.Blocked && double.IsFinite(HighestLimit))
            ? highestEdge.Ascent
        : HighestLimit > TopValue + ClearlyHigher ? Ascent.Ridge
        : Ascent.Found;

    public ReadOnlySpan<double> Best => Outcome == Ascent.Found ? Top : Edge;

    public bool SawUnbounded { get; set; }

    /// <summary>Whether the objective was seen to rise above its maxima with no limit in sight.</summary>
    public bool SawHigherEdge => SawUnbounded || RoseAbove(TopValue);

    /// <summary>Where a climb was blocked above every maximum and every limit; or none.</summary>
    public ReadOnlySpan<double> HighestWall =>
        wallValue > Math.Max(TopValue + ClearlyHigher, HighestLimit - ClearlyHigher) ? wall : [];

    /// <summary>Whether a climb that found no maximum went higher than this.</summary>
    public bool RoseAbove(double height) => highestEdge.Value > height + ClearlyHigher;

    public void Clear()
    {
        Maxima.Clear();
        TopValue = HighestLimit = wallValue = double.NegativeInfinity;
        highestEdge = (double.NegativeInfinity, Ascent.BadStart);
        SawUnbounded = false;
    }

    public void KeepMaximum(ReadOnlySpan<double> point, IAscent climb)
    {
        if (climb.Value > TopValue + NewtonAscent.SameHeight)
        {
            TopValue = climb.Value;
            point.CopyTo(Top);
            climb.Factor.CopyTo(TopFactor, 0);
        }

        for (var rank = 0; rank < Maxima.Count; rank++)
        {
            if (Math.Abs(Maxima.Score(rank) - climb.Value) < SameMaximum && Coincide(Maxima[rank], point, climb.Factor))
            {
                return;
            }
        }

        // The first of several equal maxima stays first.
        Maxima.Offer(climb.Value - (2 * NewtonAscent.SameHeight * Maxima.Count), point);
    }

    public void KeepEdge(ReadOnlySpan<double> point, double value, Ascent result, bool isLimit)
    {
        if (isLimit ? value > HighestLimit : value > highestEdge.Value && double.IsNegativeInfinity(HighestLimit))
        {
            point.CopyTo(Edge);
        }

        if (result == Ascent.Blocked && value > wallValue)
        {
            wallValue = value;
            point.CopyTo(wall);
        }

        HighestLimit = isLimit ? Math.Max(HighestLimit, value) : HighestLimit;
        highestEdge = value > highestEdge.Value ? (value, result) : highestEdge;
    }

    private bool Coincide(ReadOnlySpan<double> known, ReadOnlySpan<double> point, ReadOnlySpan<double> factor)
    {
        for (var i = 0; i < size; i++)
        {
            if (Math.Abs(known[i] - point[i]) > 0.01 * SmallMatrix.Norm(factor.Slice(i * size, size)))
            {
                return false;
            }
        }

        return true;
    }
}
