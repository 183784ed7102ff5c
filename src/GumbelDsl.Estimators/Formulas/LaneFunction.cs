using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>A function of one number that rows need not call lane by lane.</summary>
internal abstract class LaneFunction(string name, Bounds bounds) : ScalarFunction(name, bounds)
{
    public abstract TracedLanes At(TracedLanes x);

    public abstract void Map(Strided values, Strided results, int count);
}

internal sealed class LaneFunction<TBody>(string name, Bounds bounds, TBody body, Func<Formula, Formula> slope)
    : LaneFunction(name, bounds)
    where TBody : struct, ILaneFunction
{
    public override double Evaluate(ReadOnlySpan<double> arguments) => body.At<OneLane>(arguments[0]).Value;

    public override Formula Partial(int index, Formula[] arguments) => slope(arguments[0]);

    public override TracedLanes At(TracedLanes x) => body.At(x);

    public override void Map(Strided values, Strided results, int count)
    {
        // Only the interpreter calls this, so the widest registers would not repay their compiling.
        if (LaneLoops.IsNarrow)
        {
            Map<NarrowLanes>(values, results, count);
        }
        else
        {
            Map<Lanes>(values, results, count);
        }
    }

    private void Map<T>(Strided values, Strided results, int count)
        where T : struct, ILanes<T>
    {
        for (var row = 0; row < count; row++)
        {
            for (var slice = 0; slice < Lanes.Slices<T>(); slice++)
            {
                results.At<T>(row, slice) = body.At(values.At<T>(row, slice));
            }
        }
    }
}
