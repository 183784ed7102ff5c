using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// Moves each lane of a density's point to the middle of its distribution along a line, from values alone. A point is
/// settled when the density is equal a scale either side, and lower there by a half.
/// </summary>
internal static class Centring
{
    private const int Patience = 20;
    private const double Reach = 3;

    /// <summary>Along one coordinate.</summary>
    public static void Centre(this PosteriorDensity density, int axis, ref Lanes scale, double tolerance)
    {
        Span<double> direction = stackalloc double[density.Form.Dimension];
        direction[axis] = 1;
        density.Centre(direction, ref scale, tolerance);
    }

    public static void Centre(
        this PosteriorDensity density,
        ReadOnlySpan<double> direction,
        ref Lanes scale,
        double tolerance
    )
    {
        Span<Lanes> centre = stackalloc Lanes[direction.Length];
        for (var iteration = 0; iteration < 3 * Patience; iteration++)
        {
            density.Point.CopyTo(centre);
            var middle = density.Evaluate();
            Place(density.Point, centre, direction, scale);
            var up = density.Evaluate();
            Place(density.Point, centre, direction, -scale);
            var (move, growth, lost) = Correction(middle, up, density.Evaluate());
            Place(density.Point, centre, direction, move * scale);
            scale *= growth;
            var settled = (Lanes.Abs(move) < tolerance) & (Lanes.Abs(growth - 1.0) < tolerance);
            var negligible = middle < middle.Largest() - 1e4;
            var givenUp = iteration > Patience ? negligible | lost : 0.0;
            if ((settled | givenUp).All)
            {
                return;
            }
        }
    }

    private static void Place(Span<Lanes> point, Span<Lanes> centre, ReadOnlySpan<double> direction, Lanes distance)
    {
        for (var i = 0; i < direction.Length; i++)
        {
            point[i] = direction[i] == 0 ? centre[i] : centre[i] + (distance * direction[i]);
        }
    }

    /// <summary>How many scales to move, by what to multiply the scale, and where no density is in sight.</summary>
    private static (Lanes Move, Lanes Growth, Lanes Lost) Correction(Lanes middle, Lanes up, Lanes down)
    {
        var bend = middle + middle - up - down;
        var concave = (bend > 1e-9) & (bend < double.PositiveInfinity);
        var uphill = ((up > middle) & 1.0) - ((down > middle) & (down > up) & 1.0);
        var move = Clamp(Lanes.Select(concave, 0.5 * (up - down) / bend, uphill * Reach), -Reach, Reach);
        var straddles = Lanes.Equal(uphill, 0.0);
        var lost = Lanes.Equal(middle, double.NegativeInfinity) & straddles;

        // While the top is out of sight the scale only grows; once it is straddled, the scale fits the curvature.
        var fitted = Clamp(1.0 / Lanes.Sqrt(LaneMath.Max(bend, (Lanes)1e-9)), 0.125, 8);
        var searching = Lanes.Select(Lanes.Abs(move) < Reach, LaneMath.Max(fitted, (Lanes)1.0), 2.0);
        return (move, Lanes.Select(lost, 8.0, Lanes.Select(straddles, fitted, searching)), lost);
    }

    private static Lanes Clamp(Lanes value, Lanes least, Lanes most) => LaneMath.Max(LaneMath.Min(value, most), least);
}
