using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>A function of two numbers that takes a group of lanes at once, but loops and so cannot be traced.</summary>
internal abstract class PairFunction(string name, Bounds bounds) : ScalarFunction(name, bounds)
{
    public abstract bool RunsOnLanes { get; }

    /// <summary>The result may be one of the arguments.</summary>
    public abstract void At(in Lanes first, in Lanes second, out Lanes result);
}
