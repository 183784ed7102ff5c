using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Numerics.LaneLoops;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Runs a <see cref="RowProgram"/>. One instance serves one thread.</summary>
internal sealed class RowMachine
{
    private readonly int chunk;
    private readonly int uniformCount;
    private readonly Lanes[] memory;
    private readonly Step[] perCall,
        perTable,
        perRow;
    private readonly Place[] columns,
        outputs;
    private (RowTable? Table, long Version) loaded;

    /// <param name="program">What to run.</param>
    /// <param name="chunk">
    /// Groups of rows worked on at a time. What depends on the rows alone is kept if the table fits.
    /// </param>
    public RowMachine(RowProgram program, int chunk = 48)
    {
        // An odd distance between registers spreads them over the cache's sets.
        this.chunk = chunk | 1;
        uniformCount = program.UniformCount;
        memory = new Lanes[program.SingleRegisters + (program.ColumnRegisters * this.chunk) + 1];
        Array.ForEach(program.Constants, constant => memory[constant.Register] = constant.Value);

        Place Locate(RowProgram.Register register) =>
            register.IsColumn
                ? new(program.SingleRegisters + (register.Index * this.chunk), 1)
                : new(register.Index, 0);
        Step[] Link(RowProgram.Instruction[] code) =>
            Array.ConvertAll(code, step => new Step(
                step.Operation,
                Locate(step.Result).Offset,
                Array.ConvertAll(step.Operands, Locate),
                step.Function
            ));

        (perCall, perTable, perRow) = (Link(program.PerCall), Link(program.PerTable), Link(program.PerRow));
        columns = [.. Enumerable.Range(0, program.ColumnCount).Select(index => Locate(new(index, true)))];
        outputs = Array.ConvertAll(program.Outputs, Locate);
    }

    /// <summary>An output of a program without columns, after <see cref="Prepare(ReadOnlySpan{Lanes})"/>.</summary>
    public ref readonly Lanes this[int output] => ref memory[outputs[output].Offset];

    /// <summary>Sets the uniforms, and computes what depends on them alone.</summary>
    public void Prepare(ReadOnlySpan<Lanes> uniforms)
    {
        for (var i = 0; i < uniformCount; i++)
        {
            memory[i] = uniforms[i];
        }

        Run(perCall, 1);
    }

    public void Prepare(ReadOnlySpan<double> uniforms)
    {
        for (var i = 0; i < uniformCount; i++)
        {
            memory[i] = uniforms[i];
        }

        Run(perCall, 1);
    }

    /// <summary>Adds each output's weighted sum over the rows to its total, lane by lane.</summary>
    public void AddSums(RowTable table, Span<Lanes> totals)
    {
        for (var start = 0; start < table.Groups; start += chunk)
        {
            var count = RunChunk(table, start);
            for (var i = 0; i < outputs.Length; i++)
            {
                totals[i] = WeightedSum(
                    ref memory[outputs[i].Offset],
                    outputs[i].Stride,
                    table.Weights.Slice(start, count),
                    totals[i]
                );
            }
        }
    }

    /// <summary>Writes the first output for every row.</summary>
    public void MapRows(RowTable table, Span<Lanes> results)
    {
        for (var start = 0; start < table.Groups; start += chunk)
        {
            var count = RunChunk(table, start);
            for (var row = 0; row < count; row++)
            {
                results[start + row] = memory[outputs[0].Offset + (row * outputs[0].Stride)];
            }
        }
    }

    private int RunChunk(RowTable table, int start)
    {
        var count = Math.Min(chunk, table.Groups - start);
        if (loaded.Table != table || loaded.Version != table.Version)
        {
            loaded = default;
            for (var i = 0; i < columns.Length; i++)
            {
                table.Column(i).Slice(start, count).CopyTo(memory.AsSpan(columns[i].Offset));
            }

            Run(perTable, count);
            loaded = table.Groups <= chunk ? (table, table.Version) : default;
        }

        Run(perRow, count);
        return count;
    }

    private void Run(Step[] steps, int count)
    {
        // Offsets were laid out within the memory by the constructor, and count is at most a chunk.
        ref var origin = ref MemoryMarshal.GetArrayDataReference(memory);
        foreach (ref readonly var step in steps.AsSpan())
        {
            switch (step.Operation)
            {
                case Operation.Add:
                    Cheap<LaneOperators.Add>(ref origin, step, count);
                    break;
                case Operation.Subtract:
                    Cheap<LaneOperators.Subtract>(ref origin, step, count);
                    break;
                case Operation.Multiply:
                    Cheap<LaneOperators.Multiply>(ref origin, step, count);
                    break;
                case Operation.Divide:
                    Cheap<LaneOperators.Divide>(ref origin, step, count);
                    break;
                case Operation.Negate:
                    Cheap<LaneOperators.Negate>(ref origin, step, count);
                    break;
                case Operation.Less:
                    Cheap<LaneOperators.Less>(ref origin, step, count);
                    break;
                case Operation.Select:
                    Cheap<LaneOperators.Select>(ref origin, step, count);
                    break;
                case Operation.LessOrEqual:
                    Loop<LaneOperators.LessOrEqual>(ref origin, step, count);
                    break;
                case Operation.Exp:
                    Loop<LaneOperators.Exp>(ref origin, step, count);
                    break;
                case Operation.Log:
                    Loop<LaneOperators.Log>(ref origin, step, count);
                    break;
                case Operation.Expm1:
                    Loop<LaneOperators.Expm1>(ref origin, step, count);
                    break;
                case Operation.Log1p:
                    Loop<LaneOperators.Log1p>(ref origin, step, count);
                    break;
                case Operation.Log1mExp:
                    Loop<LaneOperators.Log1mExp>(ref origin, step, count);
                    break;
                case Operation.Softplus:
                    Loop<LaneOperators.Softplus>(ref origin, step, count);
                    break;
                case Operation.LogAddExp:
                    Loop<LaneOperators.LogAddExp>(ref origin, step, count);
                    break;
                case Operation.Sqrt:
                    Loop<LaneOperators.Sqrt>(ref origin, step, count);
                    break;
                case Operation.Abs:
                    Loop<LaneOperators.Abs>(ref origin, step, count);
                    break;
                default:
                    CallEach(step, count);
                    break;
            }
        }
    }

    // For a single group, the call to a loop would cost more than the operation.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Cheap<TOperator>(ref Lanes origin, in Step step, int count)
        where TOperator : ILaneOperator
    {
        if (count == 1)
        {
            Unsafe.Add(ref origin, step.Result) = TOperator.Apply(
                Unsafe.Add(ref origin, step.A.Offset),
                Unsafe.Add(ref origin, step.B.Offset),
                Unsafe.Add(ref origin, step.C.Offset)
            );
        }
        else
        {
            Loop<TOperator>(ref origin, step, count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Loop<TOperator>(ref Lanes origin, in Step step, int count)
        where TOperator : ILaneOperator =>
        Map<TOperator>(
            ref Unsafe.Add(ref origin, step.A.Offset),
            step.A.Stride,
            ref Unsafe.Add(ref origin, step.B.Offset),
            step.B.Stride,
            ref Unsafe.Add(ref origin, step.C.Offset),
            step.C.Stride,
            ref Unsafe.Add(ref origin, step.Result),
            count
        );

    private void CallEach(in Step step, int count)
    {
        var cells = Lanes.Flat(memory);
        Span<double> arguments = stackalloc double[step.Operands.Length];
        double result = 0;
        for (var cell = 0; cell < count * Lanes.Width; cell++)
        {
            // Broadcast values and padding repeat their arguments, and need only one call.
            var repeated = cell > 0;
            for (var i = 0; i < arguments.Length; i++)
            {
                var argument = cells[
                    (step.Operands[i].Offset * Lanes.Width) + (step.Operands[i].Stride == 0 ? cell % Lanes.Width : cell)
                ];
                repeated &= argument == arguments[i];
                arguments[i] = argument;
            }

            cells[(step.Result * Lanes.Width) + cell] = result = repeated ? result : step.Function!.Evaluate(arguments);
        }
    }

    private readonly record struct Place(int Offset, int Stride);

    private readonly record struct Step(Operation Operation, int Result, Place[] Operands, ScalarFunction? Function)
    {
        public Place A { get; } = Operands[0];

        public Place B { get; } = Operands[Math.Min(1, Operands.Length - 1)];

        public Place C { get; } = Operands[^1];
    }
}
