using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// A sum or an integral of a formula over a table, as a function of those parts of the formula that are the same in
/// every row. Its derivatives are reductions of the formula's derivatives.
/// </summary>
internal abstract class Reduction : ScalarFunction
{
    // Integrals nest, and each needs variables of its own while its integrand is built.
    [ThreadStatic]
    private static int depth;

    private readonly Formula term;
    private readonly Formula[] uniforms;
    private readonly Reduction?[] partials;
    private readonly Func<RowMachine> machine;

    // A machine keeps what depends on the rows alone, which may hold an integral.
    private readonly Func<RowMachine> roughMachine;

    protected Reduction(string name, Formula term, Formula[] uniforms, Formula[] columns)
        : base($"{name} of {term}", term.Bounds.IsNonNegative ? Bounds.Positive : Bounds.Real)
    {
        this.term = term;
        this.uniforms = uniforms;
        partials = new Reduction?[uniforms.Length];
        var program = new Lazy<RowProgram>(() => new(uniforms, columns, term));
        machine = RowMachine.OnePerThread(program);
        roughMachine = RowMachine.OnePerThread(program);
    }

    protected RowMachine Machine => RoughIntegrals.AreOn ? roughMachine() : machine();

    public override Formula Partial(int index, Formula[] arguments) =>
        Formula.Call(partials[index] ??= With(term.Derivative(uniforms[index]), uniforms), arguments);

    /// <summary>Puts a variable in the place of each of the largest parts that no column enters.</summary>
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

    /// <summary>The same for a formula yet to be built from the columns, which may hold other reductions.</summary>
    protected static (Formula Term, Formula[] Uniforms, Formula[] Arguments) Close(
        Func<Formula[], Formula> build,
        Formula[] columns
    )
    {
        depth++;
        try
        {
            var own = Array.ConvertAll(columns, column =>
                Formula.Variable(Invariant($"{column.Name} {depth}"), column.Bounds)
            );
            return Close(build(own), own, columns);
        }
        finally
        {
            depth--;
        }
    }

    protected abstract Reduction With(Formula term, Formula[] uniforms);
}
