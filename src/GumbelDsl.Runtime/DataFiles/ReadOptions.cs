using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What a study says of how a file was written. Whatever is null is detected.</summary>
/// <param name="HeaderLine">The header's line, where the study names it.</param>
/// <param name="Units">How many rows lie between the header and the data.</param>
/// <param name="Footer">How many rows lie below the data.</param>
internal sealed record ReadOptions(
    SheetChoice? Sheet = null,
    char? Separator = null,
    char? DecimalMark = null,
    Encoding? Encoding = null,
    bool? Header = null,
    int? HeaderLine = null,
    int Skip = 0,
    int? Units = null,
    int? Footer = null,
    bool? RowNames = null,
    bool? Comments = null,
    DateOrder? Dates = null
)
{
    /// <summary>Marks that may follow a number, as the star in 12.3* does.</summary>
    public string[] Flags { get; init; } = [];

    public MissingCodes Missing { get; init; } = new([], []);

    /// <summary>The arguments of <c>read</c> that say this.</summary>
    public IEnumerable<string> Arguments()
    {
        (string Name, object? Value)[] all =
        [
            ("sheet", Sheet?.Name),
            ("separator", Separator),
            ("decimal", DecimalMark),
            ("encoding", Encoding?.WebName),
            ("header", HeaderLine ?? (object?)Header),
            ("skip", HeaderLine is null && Header is not null ? Skip : null),
            ("units", Units),
            ("footer", Footer),
            ("missing", (object[])[.. Missing.Numbers, .. Missing.Words]),
            ("flags", Flags),
            ("dates", Dates),
            ("row_names", RowNames),
            ("comments", Comments),
        ];
        return all.Where(own => own.Value is not (null or object[] and []))
            .Select(own => $"{own.Name} = {Written(own.Value)}");
    }

    private static string Written(object? value) =>
        value switch
        {
            '\t' => Written("tab"),
            ' ' or AlignedText.Separator => Written("space"),
            SeparatedText.NoSeparator => Written("none"),
            DateOrder order => Written(order == DateOrder.DayFirst ? "dmy" : "mdy"),
            char or string => Lexer.Quote($"{value}"),
            double number => Numerals.Show(number),
            object[] items => $"[{string.Join(", ", items.Select(Written))}]",
            _ => Invariant($"{value}").ToLowerInvariant(),
        };
}

/// <summary>A sheet's name, or else its position from 1.</summary>
internal sealed record SheetChoice(string? Name, int Position = 0, TextSpan? Span = null);

/// <summary>A choice made in reading a file, which its author should confirm.</summary>
internal sealed record Doubt(string Message, string Hint, Code Code = Code.DoubtfulFile)
{
    public Diagnostic At(TextSpan? place) => new(Code, place, Message, Hint);

    /// <summary>Such as "lines 3, 4", cut short if they are many.</summary>
    public static string Listing(string word, IEnumerable<int> numbers, int most = 10)
    {
        string[] shown = [.. numbers.Take(most + 1).Select((number, i) => i < most ? Invariant($"{number}") : "...")];
        return $"{word}{(shown.Length == 1 ? "" : "s")} {string.Join(", ", shown)}";
    }
}
