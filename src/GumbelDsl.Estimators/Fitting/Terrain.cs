using GumbelDsl.Estimators.Fitting.Seams;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// A sample's likelihood, with the ranges that the sample leaves to the coordinates. One instance serves one thread.
/// </summary>
internal sealed class Terrain(Coordinates coordinates)
{
    private readonly bool hasTurningEdge = coordinates.Model.Family.HasTurningEdge;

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
    public IAscent CreateAscent(Trails? trails = null) =>
        Rooms.Length == 0 ? new NewtonAscent(coordinates.Logarithmic, trails) : new SeamAscent(coordinates, Rooms);

    /// <summary>
    /// Whether a climb ended near a finite limit. Beside a turning edge a slow rise without limit looks the same.
    /// </summary>
    public bool IsLimit(Ascent outcome, IAscent ascent) =>
        outcome == Ascent.Ridge && ascent.HasLevelledOff && !hasTurningEdge;

    public void Load(Sample sample)
    {
        Likelihood.Load(sample);
        foreach (var room in Rooms)
        {
            room.Load(sample);
        }
    }
}
