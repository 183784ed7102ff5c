using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>The points from which climbs on a sketch should go on with all the rows.</summary>
internal sealed class Leads(int size)
{
    private const int MostRidges = 16;

    /// <summary>Near maxima and walls, and where no sketch was faithful.</summary>
    public PointList Points { get; } = new(size);

    /// <summary>The ends of the climbs that levelled off or crawled, highest first.</summary>
    public BestPoints Ridges { get; } = new(MostRidges, size);

    public void Clear()
    {
        Points.Clear();
        Ridges.Clear();
    }
}
