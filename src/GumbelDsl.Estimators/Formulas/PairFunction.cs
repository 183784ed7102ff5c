using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>A function of two numbers that takes a group of lanes at once, but loops and so cannot be traced.</summary>
internal abstract class PairFunction(string name, Bounds bounds) : ScalarFunction(name, bounds)
{
    public abstract bool RunsOnLanes { get; }

    public abstract Lanes At(in Lanes first, in Lanes second);
}
