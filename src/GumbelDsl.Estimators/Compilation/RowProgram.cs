using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// Formulas compiled for evaluation over many rows, one operation at a time across a chunk of them. Each operation
/// runs no more often than its inputs change. Immutable; a <see cref="RowMachine"/> runs it.
/// </summary>
internal sealed class RowProgram
{
    /// <param name="uniforms">Variables that are the same in every row, though they may differ between lanes.</param>
    /// <param name="columns">Variables that take their values from the rows.</param>
    /// <param name="formulas">The outputs.</param>
    public RowProgram(Formula[] uniforms, Formula[] columns, params Formula[] formulas)
    {
        var nodes = Formula.Nodes(formulas);
        var sources = uniforms.Distinct().ToDictionary(variable => variable, _ => Sources.Uniforms);
        Array.ForEach(columns, column => sources[column] = Sources.Rows);
        foreach (var node in nodes.Where(node => node.Operation != Operation.Variable))
        {
            sources[node] = node.Operands.Aggregate(Sources.None, (all, operand) => all | sources[operand]);
        }

        var registers = new Dictionary<Formula, Register>();
        Register Single(Formula node) => registers[node] = new(SingleRegisters++, false);
        Register Column(Formula node) => registers[node] = new(ColumnRegisters++, true);
        Instruction Emit(Formula node, Register result) =>
            new(node.Operation, result, Array.ConvertAll(node.Operands, operand => registers[operand]), node.Function);
        List<Formula> Computed(Sources from) =>
            nodes.FindAll(node => node.Operands.Length > 0 && sources[node] == from);

        Array.ForEach(uniforms, variable => Single(variable));
        Array.ForEach(columns, column => Column(column));
        (UniformCount, ColumnCount) = (uniforms.Length, columns.Length);
        Constants = [.. nodes.Where(node => node.IsConstant).Select(node => (Single(node).Index, node.Value))];
        PerCall = [.. Computed(Sources.Uniforms).Select(node => Emit(node, Single(node)))];
        PerTable = [.. Computed(Sources.Rows).Select(node => Emit(node, Column(node)))];

        // Reusing a register after its last reader keeps the working set in the first-level cache.
        var mixed = Computed(Sources.Both);
        var lastReader = new Dictionary<Formula, Formula>();
        mixed.ForEach(node => Array.ForEach(node.Operands, operand => lastReader[operand] = node));
        Array.ForEach(formulas, formula => lastReader.Remove(formula));
        var free = new Stack<Register>();
        PerRow =
        [
            .. mixed.Select(node =>
            {
                foreach (
                    var operand in node
                        .Operands.Distinct()
                        .Where(operand =>
                            sources[operand] == Sources.Both && node.Equals(lastReader.GetValueOrDefault(operand))
                        )
                )
                {
                    free.Push(registers[operand]);
                }

                return Emit(node, free.TryPop(out var register) ? registers[node] = register : Column(node));
            }),
        ];
        Outputs = Array.ConvertAll(formulas, formula => registers[formula]);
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

    public int SingleRegisters { get; private set; }

    public int ColumnRegisters { get; private set; }

    public (int Register, double Value)[] Constants { get; }

    public Instruction[] PerCall { get; }

    public Instruction[] PerTable { get; }

    public Instruction[] PerRow { get; }

    public Register[] Outputs { get; }

    public readonly record struct Register(int Index, bool IsColumn);

    public readonly record struct Instruction(
        Operation Operation,
        Register Result,
        Register[] Operands,
        ScalarFunction? Function
    );
}
