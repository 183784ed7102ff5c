namespace GumbelDsl.Estimators.Likelihoods;

/// <summary>A sample's likelihood, with the ranges that the sample leaves to the coordinates. One instance serves one thread.</summary>
internal sealed class Terrain(Coordinates coordinates)
{
    public Likelihood Likelihood { get; } = coordinates.CreateLikelihood();

    public Room[] Rooms { get; } =
    [
        .. coordinates
            .Seams.Select(seam => seam.Coordinate)
            .Distinct()
            .Select(coordinate => new Room(coordinates, coordinate)),
    ];

    /// <summary>For climbs that must leave the fit's own result alone.</summary>
    public IAscent SpareAscent => field ??= CreateAscent();

    /// <summary>A way to climb this likelihood, or anything that is smooth wherever it is.</summary>
    public IAscent CreateAscent() =>
        Rooms.Length == 0 ? new NewtonAscent(coordinates.Logarithmic) : new SeamAscent(coordinates, Rooms);

    public void Load(Sample sample)
    {
        Likelihood.Load(sample);
        foreach (var room in Rooms)
        {
            room.Load(sample);
        }
    }
}
