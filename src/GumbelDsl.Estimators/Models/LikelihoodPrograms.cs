using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>What each kind of row adds to an objective, compiled when first met.</summary>
/// <param name="arguments">Its family's parameters, as formulas in the inputs.</param>
/// <param name="inputs">The variables set for each evaluation.</param>
/// <param name="outputs">What to sum, given a row's contribution.</param>
internal sealed class LikelihoodPrograms(
    Objective objective,
    Formula[] arguments,
    Formula[] inputs,
    Func<Formula, Formula[]> outputs
)
{
    private readonly RowProgram?[] programs = new RowProgram?[4];

    /// <summary>Another form of a row's contribution, in the same columns.</summary>
    public Func<RowKind, Formula> Term { get; init; } = kind => objective.Term(kind, arguments);

    public int MarkCount => objective.Marks.Length;

    /// <summary>
    /// For a failure together with the units withdrawn at it, whose number is a further column. The two share most of
    /// their work.
    /// </summary>
    public RowProgram WithWithdrawals
    {
        get
        {
            var withdrawn = Formula.Variable("withdrawn", Bounds.Positive);
            Formula[] columns = [.. objective.Columns(RowKind.Exact), withdrawn];
            return field ??= Program(columns, Term(RowKind.Exact) + (withdrawn * Term(RowKind.Right)));
        }
    }

    public RowProgram this[RowKind kind] => programs[(int)kind] ??= Program(objective.Columns(kind), Term(kind));

    private RowProgram Program(Formula[] columns, Formula term) =>
        new(inputs, columns, Lowering.Of(outputs(term), columns));
}
