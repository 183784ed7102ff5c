namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>A regular maximum in working coordinates, with the upper-triangular factor of its covariance.</summary>
internal readonly record struct Summit(double[] Point, double Height, double[] Factor)
{
    /// <summary>Ground that rises, or that cannot be followed, must lie this far below to be of no concern.</summary>
    public const double Clearance = 2;
}

/// <summary>What the ground about a maximum says of it, from best to worst.</summary>
internal enum Standing
{
    /// <summary>Everything leads up to it.</summary>
    Alone,

    /// <summary>Well below it, a lesser maximum may lie.</summary>
    Highest,

    /// <summary>There is another maximum, or there may be higher ground.</summary>
    Doubtful,
}
