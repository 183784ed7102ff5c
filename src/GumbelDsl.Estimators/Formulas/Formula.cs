using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// An immutable expression over named variables. Distributions, priors, targets and losses are all formulas, whether
/// built in or typed by a user, so all get exact derivatives and vectorised evaluation from the same code.
/// </summary>
internal sealed partial class Formula : IEquatable<Formula>
{
    private const int DeepestFormula = 3000;

    // A 128-bit hash of the structure, the same in every run, stands in for deep comparison. UInt128 would stop
    // precompilation.
    private readonly StreamKey lowHash;
    private readonly StreamKey highHash;

    private Formula(
        Operation operation,
        Formula[] operands,
        Bounds bounds,
        double value = 0,
        string name = "",
        ScalarFunction? function = null
    )
    {
        Operation = operation;
        Operands = operands;
        Bounds = bounds;
        Value = value;
        Name = name;
        Function = function;
        var low = StreamKey.FromSeed((long)operation).With(BitConverter.DoubleToInt64Bits(value)).With(name);
        if (operation == Operation.Variable)
        {
            low = low.With(BitConverter.DoubleToInt64Bits(bounds.Lower))
                .With(BitConverter.DoubleToInt64Bits(bounds.Upper));
        }
        var high = low.With(-1);
        foreach (var operand in operands)
        {
            low = low.With(operand.lowHash);
            high = high.With(operand.highHash);
            Depth = Math.Max(Depth, operand.Depth + 1);
            TreeSize += operand.TreeSize;
        }

        lowHash = low;
        highHash = high;
        if (Depth > DeepestFormula)
        {
            throw new InferenceException(
                Invariant($"a formula or its derivative is nested more than {DeepestFormula} operations deep")
            );
        }
    }

    public Operation Operation { get; }

    public Formula[] Operands { get; }

    public Bounds Bounds { get; }

    public double Value { get; }

    public string Name { get; }

    public ScalarFunction? Function { get; }

    public bool IsConstant => Operation == Operation.Constant;

    public bool IsInfinite => IsConstant && double.IsInfinity(Value);

    private int Depth { get; }

    /// <summary>
    /// The number of nodes with shared ones counted each time, which bounds the cost of a rule that recurses.
    /// </summary>
    private double TreeSize { get; } = 1;

    private Formula Left => Operands[0];

    private Formula Right => Operands[1];

    public static implicit operator Formula(double value) =>
        new(Operation.Constant, [], double.IsNaN(value) ? Bounds.Real : new(value, value), value == 0 ? 0 : value);

    public static Formula Variable(string name, Bounds bounds) => new(Operation.Variable, [], bounds, name: name);

    public static Formula Variable(string name) => Variable(name, Bounds.Real);

    public static Formula[] Variables(string prefix, int count) =>
        [.. Enumerable.Range(0, count).Select(i => Variable(Invariant($"{prefix}{i}")))];

    public static Formula Call(ScalarFunction function, params Formula[] arguments) =>
        arguments.All(argument => argument.IsConstant)
            ? function.Evaluate([.. arguments.Select(argument => argument.Value)])
            : new Formula(Operation.Call, arguments, function.Bounds, name: function.Name, function: function);

    /// <summary>An operation as it stands, without the rewriting that its operator would do.</summary>
    public static Formula Verbatim(Operation operation, params Formula[] operands) =>
        Array.TrueForAll(operands, operand => operand.IsConstant)
            ? Make(operation, operands)
            : new(operation, operands, Bounds.Real);

    /// <summary>The same operation on other operands, likewise.</summary>
    public Formula Verbatim(Formula[] operands) =>
        operands.AsSpan().SequenceEqual(Operands)
            ? this
            : new(Operation, operands, Bounds, name: Name, function: Function);

    /// <summary>Each distinct node once, operands before the nodes that use them.</summary>
    public static List<Formula> Nodes(params IEnumerable<Formula> roots)
    {
        var seen = new HashSet<Formula>();
        var ordered = new List<Formula>();
        void Visit(Formula node)
        {
            if (seen.Add(node))
            {
                Array.ForEach(node.Operands, Visit);
                ordered.Add(node);
            }
        }

        foreach (var root in roots)
        {
            Visit(root);
        }

        return ordered;
    }

    public bool Is(double value) => IsConstant && Value == value;

    public bool DependsOn(params Formula[] variables) => Nodes(this).Exists(variables.Contains);

    /// <summary>The largest parts, other than constants, that depend on none of the variables.</summary>
    public Formula[] PartsFreeOf(params Formula[] variables)
    {
        var bound = variables.ToHashSet();
        var parts = new List<Formula>();
        foreach (var node in Nodes(this).Where(node => Array.Exists(node.Operands, bound.Contains)))
        {
            bound.Add(node);
            parts.AddRange(node.Operands.Where(operand => !bound.Contains(operand)));
        }

        return [.. (bound.Contains(this) ? parts : [this]).Where(part => !part.IsConstant).Distinct()];
    }

    public Formula Substitute(Formula part, Formula replacement) => Substitute([part], [replacement]);

    public Formula Substitute(IEnumerable<Formula> variables, IEnumerable<Formula> replacements)
    {
        var rebuilt = new Dictionary<Formula, Formula>();
        foreach (var (variable, replacement) in variables.Zip(replacements))
        {
            rebuilt.Add(variable, replacement);
        }
        foreach (var node in Nodes(this))
        {
            var operands = Array.ConvertAll(node.Operands, operand => rebuilt[operand]);
            rebuilt.TryAdd(node, operands.Length == 0 ? node : node.With(operands));
        }

        return rebuilt[this];
    }

    public bool Equals(Formula? other) => other is not null && lowHash == other.lowHash && highHash == other.highHash;

    public override bool Equals(object? obj) => Equals(obj as Formula);

    public override int GetHashCode() => (int)lowHash.Bits;

    public override string ToString() =>
        IsConstant ? Invariant($"{Value:R}") : Invariant($"#{highHash.Bits:x16}{lowHash.Bits:x16}");

    private static Formula Make(Operation operation, params Formula[] operands) =>
        Array.TrueForAll(operands, operand => operand.IsConstant)
            ? operation.Apply(operands[0].Value, operands[Math.Min(1, operands.Length - 1)].Value, operands[^1].Value)
            : new Formula(operation, operands, IntervalArithmetic.Of(operation, operands));

    private Formula With(Formula[] x) =>
        Operation switch
        {
            Operation.Add => x[0] + x[1],
            Operation.Subtract => x[0] - x[1],
            Operation.Multiply => x[0] * x[1],
            Operation.Divide => x[0] / x[1],
            Operation.Negate => -x[0],
            Operation.Exp => Exp(x[0]),
            Operation.Log => Log(x[0]),
            Operation.Expm1 => Expm1(x[0]),
            Operation.Log1p => Log1p(x[0]),
            Operation.Log1mExp => Log1mExp(x[0]),
            Operation.LogAddExp => LogAddExp(x[0], x[1]),
            Operation.Select => Select(x[0], x[1], x[2]),
            Operation.Call => Call(Function!, x),
            _ => Make(Operation, x),
        };
}
