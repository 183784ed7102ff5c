using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Models;

/// <summary>The sum of a formula over some units of a sample, as a function of the parameters.</summary>
internal sealed class RowSum : Reduction
{
    private readonly string name;
    private readonly Formula[] columns;
    private readonly RowTable table;

    private RowSum(string name, Formula term, Formula[] uniforms, Formula[] columns, RowTable table)
        : base(name, term, uniforms, columns)
    {
        this.name = name;
        this.columns = columns;
        this.table = table;
    }

    /// <summary>How many of a sample's right-censored units are expected to fail within a span.</summary>
    public static Formula ExpectedFailures(Model model, Sample sample, Formula span)
    {
        var law = new Law(model.Family, model.Arguments);
        var x = Formula.Variable("age");
        var share = -Formula.Expm1(law.LogSurvival(x + span) - law.LogSurvival(x));
        Formula[] columns = [x, .. model.Marks];
        var table = new RowTable(columns.Length);
        LikelihoodSums.Load(sample.Right, model.Marks.Length, table);
        var weighted = model.Layout.HasWeight ? model.Marks[model.Layout.Weight] * share : share;
        var (term, uniforms, arguments) = Close(weighted, columns, columns);

        // A target meets only the one sample of its fit, so the name need not tell tables apart.
        return Formula.Call(new RowSum("sum over the survivors", term, uniforms, columns, table), arguments);
    }

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        Lanes total = 0.0;
        Machine.Prepare(arguments);
        Machine.AddSums(table, new Span<Lanes>(ref total));
        return total.Sum();
    }

    protected override Reduction With(Formula term, Formula[] uniforms) =>
        new RowSum(name, term, uniforms, columns, table);
}
