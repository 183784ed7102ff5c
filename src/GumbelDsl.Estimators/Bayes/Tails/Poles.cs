using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Tails;

/// <summary>Finds where parts of a target pass through zero within a posterior's range.</summary>
internal sealed class Poles(PosteriorDensity density, PosteriorPeak peak, Slices slices, Formula[] singular)
{
    // The integral of gap^-order diverges from order 1 up, which is measured to about a hundredth.
    private const double DivergentOrder = 0.99;

    // A part that falls to this share of its size at the peak is taken to touch zero.
    private const double Vanished = 1e-12;

    // In posterior deviations: a step this short has converged.
    private const double ShortStep = 1e-3;

    private const double MostSetbacks = 6;

    private const int MostRounds = 60;

    private static readonly Lanes[] Scatter =
    [
        .. Lanes.Of([0, 1, -1, 3, -3, 2, -2, 0.5, 0, 2, 1, -1, -3, 3, -2, -0.5]),
    ];

    private static readonly Lanes NearDistances = Lanes.Of([0.5, 1, 2, 3, 4.5, 7, 12, 20])[0];
    private static readonly Lanes Sides = Lanes.Of([1, 1, 1, 1, -1, -1, -1, -1])[0];
    private static readonly Lanes Gaps = Lanes.Of([1e-4, 1e-5, 1e-6, 1e-7, 1e-4, 1e-5, 1e-6, 1e-7])[0];

    private readonly int size = density.Form.Dimension;
    private readonly RowMachine parts = new(
        density.Form.Program(density.Form.Inputs, [], Array.ConvertAll(singular, density.Form.Express))
    );

    private readonly RowMachine?[] withSlopes = Array.ConvertAll(singular, part => WithSlopes(density.Form, part));
    private readonly TailProbe[] approaches = Array.ConvertAll(singular, _ => new TailProbe(density.Form.Dimension));
    private readonly double[] inner = new double[density.Form.Dimension];
    private readonly double[] outer = new double[density.Form.Dimension];
    private int found = -1;

    public void Restart() => found = -1;

    /// <summary>For each zero, four points that close in on it from one side, and four from the other.</summary>
    public ReadOnlySpan<TailProbe> Approaches()
    {
        if (found < 0)
        {
            found = 0;
            for (var part = 0; part < singular.Length; part++)
            {
                found += Locate(part, approaches[found]) ? 1 : 0;
            }
        }

        return approaches.AsSpan(0, found);
    }

    /// <summary>Whether a function with these logs on an approach grows at least as one over the gap.</summary>
    public static bool IsTooSteep(Lanes logs) => Math.Max(Order(logs, 0), Order(logs, 4)) > DivergentOrder;

    private static double Order(Lanes logs, int first)
    {
        var order = (logs[first + 3] - logs[first + 1]) / Elementary.Log(Gaps[1] / Gaps[3]);
        return double.IsNaN(order) ? 0 : order;
    }

    private Lanes Part(int part)
    {
        parts.Prepare(density.Inputs);
        return parts[part];
    }

    private static RowMachine? WithSlopes(PosteriorForm form, Formula part) =>
        TargetShape.IsOpaque(part)
            ? null
            : new(form.Program(form.Inputs, [], form.Express(part).WithDerivatives(form.Coordinates, 1)));

    private bool Locate(int part, TailProbe approach)
    {
        density.MoveTo(peak.Mode);
        var sign = Part(part)[0] > 0 ? 1 : -1;
        for (var end = 0; end < slices.Ends; end++)
        {
            density.MoveTo(peak.Mode);
            density.Point[end / 2] += (end % 2 == 0 ? 1 : -1) * peak.Deviation(end / 2) * NearDistances;
            if (Crosses(part, sign, approach))
            {
                return true;
            }
        }

        for (var index = 0; index < slices.Ends * slices.PerEnd; index++)
        {
            slices.Toward(index % slices.Ends)[index / slices.Ends].Point.CopyTo(density.Point);
            if (Crosses(part, sign, approach))
            {
                return true;
            }
        }

        return withSlopes[part] is { } machine && Touches(machine, approach);
    }

    /// <summary>
    /// Looks for a zero that the part does not cross, as that of a square which has been multiplied out. Newton's step
    /// is doubled, as such a zero is double, and each lane starts from its own point.
    /// </summary>
    private bool Touches(RowMachine part, TailProbe approach)
    {
        Span<Lanes> step = stackalloc Lanes[size];
        density.MoveTo(peak.Mode);
        part.Prepare(density.Inputs);
        var vanished = Vanished * Math.Abs(part[0][0]);
        for (var i = 0; i < size; i++)
        {
            density.Point[i] += peak.Deviation(i) * Scatter[i % Scatter.Length];
        }

        Lanes least = double.PositiveInfinity;
        Lanes length = double.PositiveInfinity;
        Lanes setbacks = 0.0;
        Lanes isZero = 0.0;
        for (var round = 0; round < MostRounds; round++)
        {
            part.Prepare(density.Inputs);
            var own = Lanes.Abs(part[0]);
            var hasFallen = own < least;
            least = Lanes.Select(hasFallen, own, least);
            setbacks += Lanes.Except(1.0, hasFallen);
            var isMoving = (least >= vanished) & (setbacks < MostSetbacks);
            Lanes squares = 0.0;
            for (var i = 0; i < size; i++)
            {
                squares += part[i + 1] * part[i + 1] * (peak.Deviation(i) * peak.Deviation(i));
            }

            // A part that only dies away, as exp(-t) does, vanishes while the steps are still long.
            length = Lanes.Select(hasFallen, own * own / squares, length);
            isZero = (least < vanished) & Lanes.Except(Lanes.IsFinite(own), length > ShortStep * ShortStep);
            if (!isMoving.Any)
            {
                break;
            }

            for (var i = 0; i < size; i++)
            {
                var newton = -2.0 * part[0] / squares * part[i + 1] * (peak.Deviation(i) * peak.Deviation(i));
                density.Point[i] += Lanes.Select(hasFallen, newton, -0.5 * step[i]) & isMoving;
                step[i] = Lanes.Select(hasFallen, newton, 0.5 * step[i]);
            }
        }

        return isZero.Any && CloseIn(isZero.Mask, approach);
    }

    /// <summary>Lays an approach from the peak's side to the first of some lanes' zeros.</summary>
    private bool CloseIn(uint zeros, TailProbe approach)
    {
        Take(System.Numerics.BitOperations.TrailingZeroCount(zeros), inner);
        Take(System.Numerics.BitOperations.Log2(zeros), outer);
        double distance = 0;
        double apart = 0;
        for (var i = 0; i < size; i++)
        {
            distance = Elementary.Hypot(distance, (inner[i] - peak.Mode[i]) / peak.Deviation(i));
            apart = Elementary.Hypot(apart, (inner[i] - outer[i]) / peak.Deviation(i));
        }

        // Such a zero is known only to the root of the precision, so the gaps are wider.
        var gaps = Sides * Gaps * (100 * Math.Max(1, 3 / distance));
        for (var i = 0; i < size; i++)
        {
            approach.Point[i] = density.Point[i] = inner[i] + (gaps * (inner[i] - peak.Mode[i]));
        }

        // About a zero that is a single point, each further dimension makes the volume one power smaller.
        var isPoint = apart < 1e-2;
        approach.Posterior = density.Evaluate() + ((isPoint ? size - 1 : 0) * LaneLoops.One<LaneOperators.Log>(Gaps));
        return true;
    }

    /// <summary>
    /// Looks between the peak and the first of the density's points at which the part has changed its sign.
    /// </summary>
    private bool Crosses(int part, int sign, TailProbe approach)
    {
        var changed = (Part(part) * sign < 0.0).Mask;
        if (changed == 0)
        {
            return false;
        }

        peak.Mode.CopyTo(inner, 0);
        Take(System.Numerics.BitOperations.TrailingZeroCount(changed), outer);
        Span<double> direction = stackalloc double[size];
        double length = 0;
        for (var i = 0; i < size; i++)
        {
            direction[i] = outer[i] - inner[i];
            length = Elementary.Hypot(length, direction[i] / Math.Max(peak.Deviation(i), 1e-5 * Math.Abs(inner[i])));
        }

        Narrow(part, sign);
        for (var i = 0; i < size; i++)
        {
            approach.Point[i] = density.Point[i] = inner[i] + (Sides * Gaps * (direction[i] / length));
        }

        approach.Posterior = density.Evaluate();
        return (approach.Posterior.Value > double.NegativeInfinity).Any;
    }

    private void Narrow(int part, int sign)
    {
        for (var round = 0; round < 24; round++)
        {
            for (var i = 0; i < size; i++)
            {
                density.Point[i] = inner[i] + ((outer[i] - inner[i]) * (Lanes.Indices + 1.0) / (Lanes.Width + 1));
            }

            var first = Math.Min(
                System.Numerics.BitOperations.TrailingZeroCount((Part(part) * sign < 0.0).Mask),
                Lanes.Width
            );
            if (first < Lanes.Width)
            {
                Take(first, outer);
            }

            if (first > 0)
            {
                Take(first - 1, inner);
            }
        }
    }

    private void Take(int lane, double[] point)
    {
        for (var i = 0; i < size; i++)
        {
            point[i] = density.Point[i][lane];
        }
    }
}
