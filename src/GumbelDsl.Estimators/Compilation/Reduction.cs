using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// A sum or an integral of a formula over a table, as a function of those parts of the formula that are the same in
/// every row. Its derivatives are reductions of the formula's derivatives.
/// </summary>
internal abstract class Reduction(string name, Formula term, Formula[] uniforms, Formula[] columns)
    : ScalarFunction($"{name} of {term}", Bounds.Real)
{
    private readonly Reduction?[] partials = new Reduction?[uniforms.Length];
    private readonly Func<RowMachine> machine = OnePerThread(new(() => new(uniforms, columns, term)));

    protected RowMachine Machine => machine();

    public override Formula Partial(int index, Formula[] arguments) =>
        Formula.Call(partials[index] ??= With(term.Derivative(uniforms[index]), uniforms), arguments);

    /// <summary>Puts a variable in the place of each of the largest parts that no column enters.</summary>
    /// <param name="term">The formula.</param>
    /// <param name="columns">The variables that run over the table.</param>
    /// <param name="renamed">What to call the columns in the result.</param>
    protected static (Formula Term, Formula[] Uniforms, Formula[] Arguments) Close(
        Formula term,
        Formula[] columns,
        Formula[] renamed
    )
    {
        var arguments = term.PartsFreeOf(columns);
        Formula[] uniforms = [.. arguments.Select((part, i) => Formula.Variable(Invariant($"part {i}"), part.Bounds))];
        return (term.Substitute([.. columns, .. arguments], [.. renamed, .. uniforms]), uniforms, arguments);
    }

    protected abstract Reduction With(Formula term, Formula[] uniforms);

    private static Func<RowMachine> OnePerThread(Lazy<RowProgram> program)
    {
        var machines = new ThreadLocal<RowMachine>(() => new(program.Value));
        return () => machines.Value!;
    }
}
