using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What a study says of how a file was written. Whatever is null is detected.</summary>
internal sealed record ReadOptions
{
    public SheetChoice? Sheet { get; init; }

    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public Encoding? Encoding { get; init; }

    public bool? Header { get; init; }

    /// <summary>The header's line, where the study names it.</summary>
    public int? HeaderLine { get; init; }

    public int Skip { get; init; }

    /// <summary>How many rows lie between the header and the data.</summary>
    public int? Units { get; init; }

    /// <summary>How many rows lie below the data.</summary>
    public int? Footer { get; init; }

    /// <summary>Marks that may follow a number, as the star in 12.3* does.</summary>
    public string[] Flags { get; init; } = [];

    public MissingCodes Missing { get; init; } = new([], []);

    public bool? RowNames { get; init; }

    public bool? Comments { get; init; }

    public DateOrder? Dates { get; init; }

    /// <summary>The arguments of <c>read</c> that say this.</summary>
    public IEnumerable<string> Arguments()
    {
        static string? Flag(bool? flag) =>
            flag switch
            {
                null => null,
                true => "true",
                false => "false",
            };
        static string? Listed(string[] items) => items.Length == 0 ? null : $"[{string.Join(", ", items)}]";
        var separator = Separator switch
        {
            '\t' => "tab",
            ' ' or AlignedText.Separator => "space",
            DelimitedText.NoSeparator => "none",
            var mark => mark?.ToString(),
        };
        (string Name, object? Value)[] all =
        [
            ("sheet", Quoted(Sheet?.Name)),
            ("separator", Quoted(separator)),
            ("decimal", Quoted(DecimalMark?.ToString())),
            ("encoding", Quoted(Encoding?.WebName)),
            ("header", HeaderLine ?? (object?)Flag(Header)),
            ("skip", HeaderLine is null && Header is not null ? Skip : null),
            ("units", Units),
            ("footer", Footer),
            (
                "missing",
                Listed([.. Missing.Numbers.Select(code => Numerals.Show(code)), .. Missing.Words.Select(Quoted)!])
            ),
            ("flags", Listed([.. Flags.Select(Quoted)!])),
            ("dates", Dates is null ? null : Quoted(Dates == DateOrder.DayFirst ? "dmy" : "mdy")),
            ("row_names", Flag(RowNames)),
            ("comments", Flag(Comments)),
        ];
        return all.Where(own => own.Value is not null).Select(own => Invariant($"{own.Name} = {own.Value}"));
    }

    private static string? Quoted(string? text) => text is null ? null : Lexer.Quote(text);
}

/// <summary>A sheet's name, or else its position from 1.</summary>
internal sealed record SheetChoice(string? Name, int Position = 0, TextSpan? Span = null)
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
