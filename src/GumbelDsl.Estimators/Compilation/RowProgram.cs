using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// Formulas arranged for evaluation over many rows. Each operation runs no more often than its inputs change. Shared
/// between threads; a <see cref="RowMachine"/> runs it.
/// </summary>
internal sealed class RowProgram
{
    /// <summary>Groups of rows worked on at a time.</summary>
    public const int Chunk = 49;

    private readonly Dictionary<Formula, Register> registers = [];
    private readonly int[] counts = new int[3];

    /// <param name="uniforms">Variables that are the same in every row, though they may differ between lanes.</param>
    /// <param name="columns">Variables that take their values from the rows.</param>
    public RowProgram(Formula[] uniforms, Formula[] columns, params Formula[] formulas)
    {
        var nodes = WithOpaqueCallsTogether(Formula.Nodes(formulas));
        var sources = uniforms.Distinct().ToDictionary(variable => variable, _ => Sources.Uniforms);
        Array.ForEach(columns, column => sources[column] = Sources.Rows);
        foreach (var node in nodes.Where(node => node.Operation != Operation.Variable))
        {
            sources[node] = node.Operands.Aggregate(Sources.None, (all, operand) => all | sources[operand]);
        }

        List<Formula> Computed(Sources from) =>
            nodes.FindAll(node => node.Operands.Length > 0 && sources[node] == from);
        Array.ForEach(uniforms, variable => Assign(variable, Store.Single));
        Array.ForEach(columns, column => Assign(column, Store.Kept));
        UniformCount = uniforms.Length;
        ColumnCount = columns.Length;
        Constants = nodes
            .Where(node => node.IsConstant)
            .ToDictionary(node => Assign(node, Store.Single).Index, node => node.Value);
        Instruction[] perCall = [.. Computed(Sources.Uniforms).Select(node => Emit(node, Assign(node, Store.Single)))];
        Instruction[] perTable = [.. Computed(Sources.Rows).Select(node => Emit(node, Assign(node, Store.Kept)))];
        var perRow = InScratch(Computed(Sources.Both), formulas);
        KeptRegisters = counts[(int)Store.Kept];
        ScratchRegisters = counts[(int)Store.Scratch] | 1;
        Outputs = Array.ConvertAll(formulas, formula => registers[formula]);
        List<Register> readLater = [.. Outputs];
        Array.ForEach(perRow, step => readLater.AddRange(step.Operands.AsSpan()));
        PerCall = new(this, perCall, readLater, [], isSingle: true);
        PerTable = new(this, perTable, readLater, [], isSingle: false);
        Summing = new(this, perRow, [], Outputs, isSingle: false);
        Counting = new(this, perRow, [], Outputs, isSingle: false) { IsWeighted = false };
        Mapping = new(this, perRow, [.. Outputs], [], isSingle: false);
        registers.Clear();
    }

    [Flags]
    private enum Sources
    {
        None = 0,
        Uniforms = 1,
        Rows = 2,
        Both = Uniforms | Rows,
    }

    public int UniformCount { get; }

    public int ColumnCount { get; }

    public int SingleRegisters => counts[(int)Store.Single];

    public int KeptRegisters { get; }

    /// <summary>For each row. Being odd spreads a register's rows over the cache's sets.</summary>
    public int ScratchRegisters { get; }

    /// <summary>By the index of a single register.</summary>
    public Dictionary<int, double> Constants { get; }

    /// <summary>What depends on the uniforms alone.</summary>
    public Stage PerCall { get; }

    /// <summary>What depends on the rows alone.</summary>
    public Stage PerTable { get; }

    /// <summary>The rest, with the outputs added up over the rows.</summary>
    public Stage Summing { get; }

    /// <summary>The same for rows that each count once.</summary>
    public Stage Counting { get; }

    /// <summary>The rest, with the outputs left in their registers.</summary>
    public Stage Mapping { get; }

    public Register[] Outputs { get; }

    public double? ConstantIn(Register register) =>
        register.Store == Store.Single && Constants.TryGetValue(register.Index, out var value) ? value : null;

    // Each such call interrupts the compiled code, so all that can be computed before it is.
    private static List<Formula> WithOpaqueCallsTogether(List<Formula> nodes)
    {
        if (!nodes.Exists(node => node.Function is not (null or LaneFunction)))
        {
            return nodes;
        }

        var rounds = new Dictionary<Formula, int>();
        foreach (var node in nodes)
        {
            var latest = node.Operands.Length == 0 ? 0 : node.Operands.Max(operand => rounds[operand]);
            rounds[node] = node.Function is null or LaneFunction ? latest + (latest % 2) : latest | 1;
        }

        return [.. nodes.OrderBy(node => rounds[node])];
    }

    private Register Assign(Formula node, Store store) => registers[node] = new(counts[(int)store]++, store);

    private Instruction Emit(Formula node, Register result) =>
        new(node.Operation, result, Array.ConvertAll(node.Operands, operand => registers[operand]), node.Function);

    // Reusing a register after its last reader keeps the working set in the first-level cache.
    private Instruction[] InScratch(List<Formula> nodes, Formula[] outputs)
    {
        var lastReader = new Dictionary<Formula, Formula>();
        nodes.ForEach(node => Array.ForEach(node.Operands, operand => lastReader[operand] = node));
        Array.ForEach(outputs, formula => lastReader.Remove(formula));
        var free = new Stack<Register>();
        var steps = new List<Instruction>();
        foreach (var node in nodes)
        {
            foreach (var operand in node.Operands.Distinct())
            {
                if (registers[operand].Store == Store.Scratch && node.Equals(lastReader.GetValueOrDefault(operand)))
                {
                    free.Push(registers[operand]);
                }
            }

            steps.Add(
                Emit(node, free.TryPop(out var register) ? registers[node] = register : Assign(node, Store.Scratch))
            );
        }

        return [.. steps];
    }
}
