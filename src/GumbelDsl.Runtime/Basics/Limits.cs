using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.Basics;

/// <summary>
/// Hard limits, far above real use, so that a mistake ends in a message and not in a hang. docs/limits.md lists them
/// all.
/// </summary>
internal static class Limits
{
    public const int ListLength = 20_000_000;
    public const int ListNesting = 100;
    public const long NumbersPerStudy = 250_000_000;
    public const int CallDepth = 1000;
    public const long StepsPerStudy = 50_000_000;
    public const int ImportDepth = 32;
    public const int DesignCells = 10_000;
    public const int ResultSlots = 200_000;
    public const long LoggedResults = 10_000_000;
    public const int TableEntries = 100_000;
    public const int Targets = 10_000;
    public const int ModelParameters = 300;

    /// <summary>Of a model whose support or kinks move with them, as the search keeps a bit for each.</summary>
    public const int ParametersWithBreakpoints = 60;
    public const int Conditions = 300;
    public const int Parts = 30;
    public const int EndTerms = 100;
    public const int Samples = 1000;
    public const int PriorLines = 128;
    public const long Replications = 1_000_000_000;
    public const long FileBytes = 500_000_000;
    public const int FileColumns = 2000;
    public const long FileCells = 50_000_000;

    public static DiagnosticException Exceeded(TextSpan? span, string what, double limit, string? hint = null) =>
        new(Code.OverLimit, span, Invariant($"{what}; the limit is {limit:N0}"), hint);
}
