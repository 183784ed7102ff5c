using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// An integral over u from 0 to 1, of a formula in log u and log(1 - u). Infinite or NaN if it diverges.
/// </summary>
internal sealed class UnitIntegral : Reduction
{
    private const double Step = 0.0625;
    private const double CoarseStep = 0.3125;

    private static readonly ProbabilityNode[] Rule = ProbabilityRule.TanhSinh(Step, reach: 6);
    private static readonly ProbabilityNode[] ShortRule = ProbabilityRule.TanhSinh(2 * Step, reach: 3.375);
    private static readonly RowTable ShortNodes = TableOf(ShortRule, new(2));
    private static readonly ProbabilityNode[] CoarseRule = ProbabilityRule.TanhSinh(CoarseStep, reach: 6);
    private static readonly RowTable CoarseNodes = TableOf(CoarseRule, new(2));
    private static readonly Formula[] Logs =
    [
        Formula.Variable("log u", Bounds.Negative),
        Formula.Variable("log not u", Bounds.Negative),
    ];
    private static readonly RowTable Nodes = TableOf(Rule, new(2));

    [ThreadStatic]
    private static Stack<RowTable>? spareTables;

    private UnitIntegral(Formula term, Formula[] uniforms)
        : base("integral", term, uniforms, Logs) { }

    public static Formula Of(Func<Formula, Formula, Formula> integrand)
    {
        var (term, uniforms, arguments) = Close(logs => integrand(logs[0], logs[1]), Logs);
        return term.IsConstant ? term : Formula.Call(new UnitIntegral(term, uniforms), arguments);
    }

    /// <summary>The ends of the pieces into which some breaks cut a range, in order. A piece may be empty.</summary>
    public static Formula[] Cuts(Formula from, Formula to, IEnumerable<Formula> breaks)
    {
        var inner = breaks.Distinct().Select(at => Formula.Min(Formula.Max(at, from), to)).ToList();
        inner.RemoveAll(at => at.Equals(from) || at.Equals(to));
        for (var sorted = 1; sorted < inner.Count; sorted++)
        {
            for (var i = sorted; i > 0; i--)
            {
                (inner[i - 1], inner[i]) = (Formula.Min(inner[i - 1], inner[i]), Formula.Max(inner[i - 1], inner[i]));
            }
        }

        return [from, .. inner, to];
    }

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        Span<Lanes> groups = stackalloc Lanes[Nodes.Groups];
        Machine.Prepare(arguments);
        if (RoughIntegrals.AreOn)
        {
            Machine.MapRows(CoarseNodes, groups);
            return ProbabilityRule.Sum(CoarseRule, CoarseStep, Lanes.Flat(groups)).Value;
        }

        // Most integrands are bounded and smooth, and a quarter of the nodes is enough.
        Machine.MapRows(ShortNodes, groups);
        var quick = ProbabilityRule.Sum(ShortRule, 2 * Step, Lanes.Flat(groups));
        var ends = Math.Abs(Lanes.Flat(groups)[0]) + Math.Abs(Lanes.Flat(groups)[ShortRule.Length - 1]);
        if (!quick.IsRough && ends < 1e4 * quick.Size)
        {
            return quick.Value;
        }

        Machine.MapRows(Nodes, groups);
        var sum = ProbabilityRule.Sum(Rule, Step, Lanes.Flat(groups));
        if (!sum.IsRough)
        {
            return sum.Value;
        }

        var table = (spareTables ??= []).TryPop(out var spare) ? spare : new(2);
        var value = ProbabilityRule.Adaptively(new Panel(Machine, table), sum.From, sum.To, 1e-11 * sum.Size);
        spareTables.Push(table);
        return value;
    }

    protected override Reduction With(Formula term, Formula[] uniforms) => new UnitIntegral(term, uniforms);

    private static RowTable TableOf(ReadOnlySpan<ProbabilityNode> nodes, RowTable table)
    {
        table.Resize(Lanes.Groups(nodes.Length));
        for (var cell = 0; cell < table.Groups * Lanes.Width; cell++)
        {
            var node = nodes[Math.Min(cell, nodes.Length - 1)];
            Lanes.Flat(table.Column(0))[cell] = node.LogBelow;
            Lanes.Flat(table.Column(1))[cell] = node.LogAbove;
        }

        return table;
    }

    private readonly struct Panel(RowMachine machine, RowTable table) : IProbabilityIntegrand
    {
        public void At(ReadOnlySpan<ProbabilityNode> nodes, Span<double> values) =>
            machine.MapRows(TableOf(nodes, table), Lanes.Of(values));
    }
}
