using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Columns;

/// <summary>The item of a list at the position that is its first argument. The others say which list.</summary>
internal abstract class ListFunction(string name, Bounds bounds) : GroupFunction(name, bounds)
{
    public override bool RunsOnLanes => true;

    public override double Evaluate(ReadOnlySpan<double> arguments) => Item(Items(arguments[1..]), arguments[0]);

    public override Formula Partial(int index, Formula[] arguments) => 0;

    public override void At(ReadOnlySpan<Lanes> arguments, out Lanes result)
    {
        Span<double> which = stackalloc double[arguments.Length - 1];
        Span<double> found = stackalloc double[Lanes.Width];
        scoped ReadOnlySpan<double> items = [];
        var isOneList = true;
        foreach (ref readonly var argument in arguments[1..])
        {
            isOneList &= Lanes.Equal(argument, Lanes.Cell(in argument, 0)).All;
        }

        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            if (lane == 0 || !isOneList)
            {
                for (var i = 0; i < which.Length; i++)
                {
                    which[i] = Lanes.Cell(in arguments[i + 1], lane);
                }

                items = Items(which);
            }

            found[lane] = Item(items, Lanes.Cell(in arguments[0], lane));
        }

        result = Lanes.Of(found)[0];
    }

    public abstract ReadOnlySpan<double> Items(scoped ReadOnlySpan<double> arguments);

    private static double Item(ReadOnlySpan<double> items, double position) =>
        position >= 1 && position <= items.Length ? items[(int)position - 1] : double.NaN;
}

internal sealed class FixedList(double[] values)
    : ListFunction(
        NameOf(values),
        values.Length == 0 || values.Any(double.IsNaN) ? Bounds.Real : new(values.Min(), values.Max())
    )
{
    public override ReadOnlySpan<double> Items(scoped ReadOnlySpan<double> arguments) => values;

    private static string NameOf(double[] values)
    {
        var bytes = System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan());
        return $"list {Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(bytes))}";
    }
}
