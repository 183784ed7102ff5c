using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Columns;

/// <summary>
/// Some formulas in a position, compiled to run along the lanes from 1 to any length. Shared between threads.
/// </summary>
internal sealed class ColumnProgram
{
    public const int MostItems = 20_000_000;

    // So many positions are laid out at a time, which keeps the memory of a sum flat.

    private const int Window = 8 * RowProgram.Chunk * Lanes.Width;

    private readonly int outputs;
    private readonly Func<Scratch> scratch;

    public ColumnProgram(Formula[] uniforms, params Formula[] terms)
    {
        var program = new Lazy<RowProgram>(() => new(uniforms, [SymbolicColumn.Position], terms));
        outputs = terms.Length;
        scratch = PerThread.Of(() => new Scratch(new(program.Value)));
    }

    public static bool IsLength(double length) => length is >= 0 and <= MostItems && double.IsInteger(length);

    /// <summary>Of the only formula.</summary>
    public double Sum(int length, ReadOnlySpan<double> uniforms)
    {
        var own = scratch();
        Lanes total = 0.0;
        own.Machine.Prepare(uniforms);
        for (var first = 0; first < length; first += Window)
        {
            own.Machine.AddSums(own.Positions(first, length), new Span<Lanes>(ref total));
        }

        return total.Sum();
    }

    /// <summary>Writes each formula's items, one list after another.</summary>
    public void Map(int length, ReadOnlySpan<double> uniforms, Span<double> items)
    {
        var own = scratch();
        own.Machine.Prepare(uniforms);
        for (var first = 0; first < length; first += Window)
        {
            var table = own.Positions(first, length);
            var results = own.Room(outputs * table.Groups);
            var count = Math.Min(Window, length - first);
            own.Machine.MapRows(table, results, outputs);
            for (var output = 0; output < outputs; output++)
            {
                Lanes.Flat(results[(output * table.Groups)..])[..count].CopyTo(items[((output * length) + first)..]);
            }
        }
    }

    private sealed class Scratch(RowMachine machine)
    {
        private readonly RowTable table = new(1);
        private Lanes[] results = [];
        private (int First, int Last) held;

        public RowMachine Machine => machine;

        public Span<Lanes> Room(int groups) => Buffers.Reserve(ref results, groups);

        public RowTable Positions(int first, int length)
        {
            var last = Math.Min(first + Window, length);
            if (held != (first, last))
            {
                held = (first, last);
                table.Resize(Lanes.Groups(last - first));
                for (var group = 0; group < table.Groups; group++)
                {
                    var positions = Lanes.Indices + (first + 1 + (group * Lanes.Width));
                    table.Column(0)[group] = Lanes.Select(positions <= last, positions, last);
                    table.Weights[group] = (positions <= last) & 1.0;
                }
            }

            return table;
        }
    }
}
