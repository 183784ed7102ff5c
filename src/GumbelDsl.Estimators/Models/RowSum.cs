using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Models;

/// <summary>The sum of a formula over some units of a sample, as a function of the parameters.</summary>
internal sealed class RowSum : ScalarFunction
{
    private readonly Formula term;
    private readonly Formula[] uniforms;
    private readonly Formula[] columns;
    private readonly RowTable table;
    private readonly RowSum?[] partials;
    private readonly Func<RowMachine> machine;

    // A target meets only the one sample of its fit, so the name need not tell tables apart.
    private RowSum(Formula term, Formula[] uniforms, Formula[] columns, RowTable table)
        : base($"sum over the survivors of {term}", term.Bounds.IsNonNegative ? Bounds.Positive : Bounds.Real)
    {
        this.term = term;
        this.uniforms = uniforms;
        this.columns = columns;
        this.table = table;
        partials = new RowSum?[uniforms.Length];
        machine = RowMachine.OnePerThread(new(() => new(uniforms, columns, term)));
    }

    public override bool IsCostly => true;

    /// <summary>How many of a sample's right-censored units are expected to fail within a span.</summary>
    public static Formula ExpectedFailures(Model model, Sample sample, Formula span)
    {
        var x = Formula.Variable("age");
        var share = -Formula.Expm1(model.Law.LogSurvival(x + span) - model.Law.LogSurvival(x));
        Formula[] columns = [x, .. model.Marks];
        var table = new RowTable(columns.Length);
        LikelihoodSums.Load(sample.Right, model.Marks.Length, table);
        var weighted = model.Layout.HasWeight ? model.Marks[model.Layout.Weight] * share : share;
        var closure = Closure.Of([weighted], columns, columns);
        return Formula.Call(new RowSum(closure.Terms[0], closure.Uniforms, columns, table), closure.Arguments);
    }

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        Lanes total = 0.0;
        var own = machine();
        own.Prepare(arguments);
        own.AddSums(table, new Span<Lanes>(ref total));
        return total.Sum();
    }

    public override Formula Partial(int index, Formula[] arguments) =>
        Formula.Call(partials[index] ??= new(term.Derivative(uniforms[index]), uniforms, columns, table), arguments);
}
