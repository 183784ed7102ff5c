using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Eight values, each with two derivatives.</summary>
internal readonly record struct LaneJet(Lanes Value, Lanes First, Lanes Second) : IJet<LaneJet>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneJet operator *(LaneJet a, LaneJet b) =>
        new(
            a.Value * b.Value,
            Lanes.MultiplyAdd(a.First, b.Value, a.Value * b.First),
            Lanes.MultiplyAdd(a.Second, b.Value, Lanes.MultiplyAdd(a.First + a.First, b.First, a.Value * b.Second))
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneJet operator +(LaneJet a, LaneJet b) =>
        new(a.Value + b.Value, a.First + b.First, a.Second + b.Second);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneJet Plus(double constant) => new(Value + constant, First, Second);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneJet Scaled(double factor) => new(Value * factor, First * factor, Second * factor);

    /// <summary>A function of this, given its value and two derivatives here.</summary>
    public LaneJet Compose(in Lanes f, in Lanes slope, in Lanes bend) =>
        new(f, slope * First, (bend * First * First) + (slope * Second));

    public LaneJet Sqrt()
    {
        var root = Lanes.Sqrt(Value);
        return Compose(root, 0.5 / root, -0.25 / (root * Value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneJet Select(in Lanes mask, in LaneJet a, in LaneJet b) =>
        new(
            Lanes.Select(mask, a.Value, b.Value),
            Lanes.Select(mask, a.First, b.First),
            Lanes.Select(mask, a.Second, b.Second)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneJet TimesLine(Lanes height, Lanes slope) =>
        new(
            Value * height,
            Lanes.MultiplyAdd(First, height, Value * slope),
            Lanes.MultiplyAdd(Second, height, (First + First) * slope)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneJet Reciprocal()
    {
        var inverse = 1.0 / Value;
        var slope = First * inverse;
        return new(inverse, -slope * inverse, inverse * Lanes.MultiplyAdd(slope + slope, slope, -Second * inverse));
    }
}
