using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Runs a <see cref="RowProgram"/>.</summary>
internal sealed class RowMachine
{
    private readonly RowProgram program;
    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly int window;
    private readonly int[] outputs;
    private Lanes[] gathered = [];
    private double[] memory = [];
    private int origin;
    private int capacity;

    // The memory holds the single registers, a chunk's scratch ones row by row, and from here the kept ones likewise.
    private int keptStart;
    private bool isAligned;
    private (RowTable? Table, long Version) loaded;

    /// <param name="window">What depends on the rows alone is kept for a table of up to so many groups.</param>
    public RowMachine(RowProgram program, int? window = null)
    {
        this.program = program;
        outputs = Array.ConvertAll(program.Outputs, output => output.Index);
        this.window = window ?? (RowProgram.Chunk * Math.Max(1, 32 / Math.Max(program.KeptRegisters, 1)));
        Allocate(0);
        foreach (var (register, value) in program.Constants)
        {
            Group(register) = value;
        }
    }

    /// <summary>The uniforms, to be set before <see cref="Prepare()"/>.</summary>
    public Span<Lanes> Uniforms => MemoryMarshal.CreateSpan(ref Group(0), program.UniformCount);

    /// <summary>An output of a program without columns, after <see cref="Prepare()"/>.</summary>
    public ref readonly Lanes this[int output] => ref Group(outputs[output]);

    public static Func<RowMachine> OnePerThread(Lazy<RowProgram> program) =>
        PerThread.Of(() => new RowMachine(program.Value));

    /// <summary>Computes what depends on the uniforms alone.</summary>
    public void Prepare() => Run(program.PerCall, 0, 1, [], []);

    public void Prepare(ReadOnlySpan<Lanes> uniforms)
    {
        var own = Uniforms;
        for (var i = 0; i < own.Length; i++)
        {
            own[i] = uniforms[i];
        }

        Prepare();
    }

    public void Prepare(ReadOnlySpan<double> uniforms)
    {
        var own = Uniforms;
        for (var i = 0; i < own.Length; i++)
        {
            own[i] = uniforms[i];
        }

        Prepare();
    }

    /// <summary>Adds each output's weighted sum over the rows to its total, lane by lane.</summary>
    public void AddSums(RowTable table, Span<Lanes> totals)
    {
        for (int start = 0, count; start < table.Groups; start += count)
        {
            (var first, count) = LoadChunk(table, start);
            var stage = start + count <= table.UnitGroups ? program.Counting : program.Summing;
            Run(stage, first, count, table.Weights.Slice(start, count), totals[..outputs.Length]);
        }
    }

    /// <summary>Writes the first output for every row, and after it as many of the others as are asked for.</summary>
    public void MapRows(RowTable table, Span<Lanes> results, int outputCount = 1)
    {
        for (int start = 0, count; start < table.Groups; start += count)
        {
            (var first, count) = LoadChunk(table, start);
            Run(program.Mapping, first, count, [], []);
            for (var output = 0; output < outputCount; output++)
            {
                var values = Rows(program.Outputs[output], first);
                var own = results.Slice((output * table.Groups) + start, count);
                for (var row = 0; row < own.Length; row++)
                {
                    own[row] = values.At<Lanes>(row);
                }
            }
        }
    }

    // Offsets were laid out within the memory by the program, and the window holds every kept row that is asked for.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Lanes Group(int offset) =>
        ref Unsafe.Add(
            ref Unsafe.As<double, Lanes>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(memory), origin)),
            offset
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int KeptRow(int row) => keptStart + (row * program.KeptRegisters);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Stride(Register register) =>
        register.Store switch
        {
            Store.Single => 0,
            Store.Scratch => program.ScratchRegisters,
            _ => program.KeptRegisters,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Lanes First(Register register, int row) =>
        ref Group(
            register.Store switch
            {
                Store.Single => register.Index,
                Store.Scratch => program.SingleRegisters + register.Index,
                _ => KeptRow(row) + register.Index,
            }
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Strided Rows(Register register, int first) => new(ref First(register, first), Stride(register));

    // Compiled code loads whole cache lines, so its memory starts on one and must not move.
    private void Allocate(int rows)
    {
        var before = Lanes.Of(memory.AsSpan(origin));
        var keptBefore = before.Slice(keptStart, capacity * program.KeptRegisters);
        capacity = rows;
        keptStart = program.SingleRegisters + (Math.Min(rows, RowProgram.Chunk) * program.ScratchRegisters);
        var groups = KeptRow(rows) + 1;
        (memory, origin) = isAligned ? AlignedLanes.Allocate(groups) : (new double[groups * Lanes.Width], 0);

        // The scratch registers hold nothing between runs.
        var after = Lanes.Of(memory.AsSpan(origin));
        before[..Math.Min(program.SingleRegisters, before.Length)].CopyTo(after);
        keptBefore.CopyTo(after[keptStart..]);
    }

    /// <returns>The chunk's first row within the window, and its length.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int First, int Count) LoadChunk(RowTable table, int start)
    {
        var count = Math.Min(RowProgram.Chunk, table.Groups - start);
        return (loaded.Table == table && loaded.Version == table.Version ? start : Copy(table, start, count), count);
    }

    private int Copy(RowTable table, int start, int count)
    {
        var isKept = table.Groups <= window;
        var first = isKept ? start : 0;

        if (capacity < first + count)
        {
            Allocate(isKept ? Math.Min(window, Math.Max(table.Groups, 2 * capacity)) : RowProgram.Chunk);
        }

        loaded = default;
        for (var i = 0; i < program.ColumnCount; i++)
        {
            var source = table.Column(i).Slice(start, count);
            new Strided(ref Group(KeptRow(first) + i), program.KeptRegisters).CopyFrom(source);
        }

        Run(program.PerTable, first, count, [], []);
        loaded = isKept && start + count == table.Groups ? (table, table.Version) : default;
        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Run(Stage stage, int first, int count, Span<Lanes> weights, Span<Lanes> totals)
    {
        if (isAligned && stage.Whole is { } kernel)
        {
            Call(kernel, first, count, weights, totals);
        }
        else if (stage.Steps.Length + stage.Summed.Length > 0)
        {
            RunInParts(stage, first, count, weights, totals);
        }
    }

    // Where there are no weights or totals, the kernel reads none.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Call(Kernel kernel, int first, int count, Span<Lanes> weights, Span<Lanes> totals)
    {
        ref var start = ref Group(0);

        kernel(
            ref Cell(ref start),
            ref Cell(ref Unsafe.Add(ref start, KeptRow(first))),
            ref Cell(ref weights.IsEmpty ? ref start : ref weights[0]),
            ref Cell(ref totals.IsEmpty ? ref start : ref totals[0]),
            count
        );
    }

    private void RunInParts(Stage stage, int first, int count, Span<Lanes> weights, Span<Lanes> totals)
    {
        if (stage.Compiled is not { } segments || !takesShortcuts)
        {
            Interpret(stage, first, count, weights, totals);
            return;
        }

        if (!isAligned)
        {
            isAligned = true;
            Allocate(capacity);
        }

        foreach (var segment in segments)
        {
            if (segment.Kernel is not { } kernel)
            {
                CallEach(segment.Steps, first, count);
                continue;
            }

            Call(kernel, first, count, weights, totals);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Cell(ref Lanes group) => ref Unsafe.As<Lanes, double>(ref group);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Interpret(Stage stage, int first, int count, Span<Lanes> weights, Span<Lanes> totals)
    {
        var steps = stage.Steps;
        for (var next = 0; next < steps.Length; )
        {
            var start = next++;
            var step = steps[start];
            var operands = step.Operands;
            if (step.Function is null)
            {
                var loop = new Loop
                {
                    A = Rows(operands[0], first),
                    B = Rows(operands[operands.Length / 2], first),
                    C = Rows(operands[^1], first),
                    Results = Rows(step.Result, first),
                    Count = count,
                };
                step.Operation.OnLanes<Loop, bool>(loop);
            }
            else if (step.Function is LaneFunction function)
            {
                function.Map(Rows(operands[0], first), Rows(step.Result, first), count);
            }
            else
            {
                while (next < steps.Length && steps[next].IsOpaque)
                {
                    next++;
                }

                CallEach(steps.AsSpan(start..next), first, count);
            }
        }

        for (var i = 0; i < stage.Summed.Length; i++)
        {
            var summed = stage.Summed[i];
            totals[i] = LaneLoops.WeightedSum(ref First(summed, first), Stride(summed), weights, totals[i]);
        }

        if (takesShortcuts)
        {
            stage.Count(count);
        }
    }

    // Row by row, as a function's derivatives follow it, and it remembers only its latest work.
    private void CallEach(ReadOnlySpan<Instruction> steps, int first, int count)
    {
        for (var row = 0; row < count; row++)
        {
            foreach (var step in steps)
            {
                var arguments = Buffers.Reserve(ref gathered, step.Operands.Length);
                for (var i = 0; i < arguments.Length; i++)
                {
                    arguments[i] = Rows(step.Operands[i], first).At<Lanes>(row);
                }

                ref var result = ref Rows(step.Result, first).At<Lanes>(row);
                if (takesShortcuts && step.Function is GroupFunction { RunsOnLanes: true } function)
                {
                    function.At(arguments, out result);
                }
                else
                {
                    step.Function!.LaneByLane(arguments, byte.MaxValue, Lanes.Flat(ref result));
                }
            }
        }
    }

    private ref struct Loop : IOperatorUser<bool>
    {
        public Strided A;
        public Strided B;
        public Strided C;
        public Strided Results;
        public int Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly bool Use<TOperator>()
            where TOperator : ILaneOperator
        {
            LaneLoops.MapPrecompiled<TOperator>(A, B, C, Results, Count);
            return true;
        }
    }
}
