using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>A function that takes a group of lanes at once, but loops and so cannot be traced.</summary>
internal abstract class GroupFunction(string name, Bounds bounds) : ScalarFunction(name, bounds)
{
    public abstract bool RunsOnLanes { get; }

    /// <summary>Whether the formulas call nothing lane by lane.</summary>
    public static bool AllRunOnLanes(params Formula[] formulas) =>
        Formula
            .Nodes(formulas)
            .TrueForAll(node => node.Function is null or LaneFunction or GroupFunction { RunsOnLanes: true });

    public abstract void At(ReadOnlySpan<Lanes> arguments, out Lanes result);
}
