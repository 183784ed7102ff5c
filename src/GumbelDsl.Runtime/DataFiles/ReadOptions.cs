using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What a study says of how a file was written. Whatever is null is detected.</summary>
internal sealed record ReadOptions
{
    public SheetChoice? Sheet { get; init; }

    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public Encoding? Encoding { get; init; }

    public bool? Header { get; init; }

    public int Skip { get; init; }

    public MissingCodes Missing { get; init; } = new([], []);

    public bool? RowNames { get; init; }

    public bool? Comments { get; init; }

    public DateOrder? Dates { get; init; }
}

/// <summary>A sheet's name, or else its position from 1.</summary>
internal sealed record SheetChoice(string? Name, int Position, TextSpan Span)
{
    public bool Matches(string name, int position) =>
        Name?.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase) ?? position == Position;
}

/// <summary>A choice made in reading a file, which its author should confirm.</summary>
internal sealed record Doubt(Code Code, string Message, string Hint)
{
    public Diagnostic At(TextSpan place) => new(Code, place, Message, Hint);

    /// <summary>Such as "lines 3, 4", cut short if they are many.</summary>
    public static string Listing(string word, IReadOnlyCollection<int> numbers, int most = 10) =>
        $"{word}{(numbers.Count == 1 ? "" : "s")} {string.Join(", ", numbers.Take(most))}"
        + (numbers.Count > most ? ", ..." : "");
}
