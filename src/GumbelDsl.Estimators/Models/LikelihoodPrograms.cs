using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>Each kind of row's contribution to the log-likelihood, compiled when first met.</summary>
/// <param name="model">The model.</param>
/// <param name="arguments">Its family's parameters, as formulas in the inputs.</param>
/// <param name="inputs">The variables set for each evaluation.</param>
/// <param name="outputs">What to sum, given a row's contribution.</param>
internal sealed class LikelihoodPrograms(
    Model model,
    Formula[] arguments,
    Formula[] inputs,
    Func<Formula, Formula[]> outputs
)
{
    private readonly RowProgram?[] programs = new RowProgram?[4];
    private readonly RowTerms terms = new(model, arguments);

    /// <summary>Another form of a row's contribution, in the same columns.</summary>
    public Func<RowKind, Formula>? Term { get; init; }

    public int MarkCount => model.Marks.Length;

    /// <summary>
    /// For a failure together with the units withdrawn at it, whose number is a further column. The two share most of
    /// their work.
    /// </summary>
    public RowProgram WithWithdrawals
    {
        get
        {
            var (withdrawn, term) = (Formula.Variable("withdrawn", Bounds.Positive), Term ?? terms.Of);
            return field ??= new(
                inputs,
                [.. terms.Columns(RowKind.Exact), withdrawn],
                outputs(term(RowKind.Exact) + (withdrawn * term(RowKind.Right)))
            );
        }
    }

    public RowProgram this[RowKind kind] =>
        programs[(int)kind] ??= new(inputs, terms.Columns(kind), outputs((Term ?? terms.Of)(kind)));
}
