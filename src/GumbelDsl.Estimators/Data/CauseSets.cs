using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// A failure whose cause is one of a set. Its mark adds 2^-(j+1) for each cause j, so 2|3 is 1/8 + 1/16. That is below
/// one half, and whatever knows nothing of sets takes it for a masked cause.
/// </summary>
internal static class CauseSets
{
    public const int MostCauses = 50;

    public static bool IsSet(double mark) => mark is > 0 and < 0.5;

    public static double Of(IReadOnlySet<int> causes) =>
        causes.Count == 1 ? causes.First() : causes.Sum(cause => Math.ScaleB(1, -1 - cause));

    /// <summary>The causes that a mark allows; none if it is masked altogether.</summary>
    public static IEnumerable<int> Members(double mark) =>
        IsSet(mark)
            ? Enumerable.Range(1, MostCauses).Where(cause => Math.Floor(Math.ScaleB(mark, cause + 1)) % 2 == 1)
            : Enumerable.Repeat((int)mark, mark > 0 ? 1 : 0);

    /// <summary>The log of a sum over the set that a mark holds.</summary>
    public static Formula LogSum(Formula mark, int causes, Func<int, Formula> logTerm)
    {
        var terms = Enumerable.Range(1, causes).Select(logTerm).ToList();
        var bits = new List<Formula>();
        var rest = 2 * mark;
        for (var cause = 1; cause <= causes; cause++)
        {
            bits.Add(Formula.LessOrEqual(1, 2 * rest));
            rest = (2 * rest) - bits[^1];
        }

        // Built from the last cause back, so that no sum ever starts from minus infinity.
        var sum = terms[^1];
        var hasLater = bits[^1];
        for (var i = causes - 2; i >= 0; i--)
        {
            sum = Formula.Select(bits[i], Formula.Select(hasLater, Formula.LogAddExp(terms[i], sum), terms[i]), sum);
            hasLater = Formula.Select(bits[i], 1, hasLater);
        }

        return sum;
    }

    public static string Show(double mark, IReadOnlyList<string> names) =>
        mark == 0 && names.Count == 0
            ? "0"
            : string.Join(
                '|',
                Members(mark).Select(cause => names.ElementAtOrDefault(cause - 1) ?? Invariant($"{cause}"))
            );
}
