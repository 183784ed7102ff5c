namespace GumbelDsl.Runtime.Reports;

/// <param name="Header">Its heading.</param>
/// <param name="Group">A heading shared with its neighbours, or nothing.</param>
/// <param name="IsNumeric">Only such cells are ever marked up; the others may hold a user's text.</param>
internal sealed record Column(string Header, string Group = "", bool IsNumeric = true)
{
    /// <summary>For formats with one row of headings.</summary>
    public string FullHeader => Group == "" ? Header : $"{Group}: {Header}";
}

/// <param name="Text">What it shows.</param>
/// <param name="Note">The mark of its footnote, or nothing.</param>
internal readonly record struct TableCell(string Text, string Note = "")
{
    public bool IsBold { get; init; }

    /// <summary>With its mark, where nothing can be raised.</summary>
    public string Marked => Note == "" ? Text : $"{Text} [{Note}]";
}

/// <param name="Cells">One for each column.</param>
/// <param name="StartsGroup">Whether a gap comes before it.</param>
internal sealed record TableRow(TableCell[] Cells, bool StartsGroup = false);

/// <summary>A pivot of result rows, laid out once for text, Markdown, LaTeX and HTML.</summary>
internal sealed class Table(string caption, Column[] columns)
{
    public string Caption => caption;

    public Column[] Columns => columns;

    /// <summary>For cross-references in LaTeX.</summary>
    public string? Label { get; init; }

    public List<TableRow> Rows { get; private init; } = [];

    public OrderedDictionary<string, string> MarksOfNotes { get; private init; } = [];

    public bool HasGroups => Array.Exists(columns, column => column.Group != "");

    /// <summary>Runs of neighbouring columns under one heading.</summary>
    public IEnumerable<(string Group, int First, int Count)> Groups =>
        Enumerable
            .Range(0, columns.Length)
            .Where(i => i == 0 || columns[i].Group != columns[i - 1].Group)
            .Select(first =>
                (
                    columns[first].Group,
                    first,
                    columns.Skip(first).TakeWhile(column => column.Group == columns[first].Group).Count()
                )
            );

    public Table Under(string other) =>
        new(other, columns)
        {
            Label = Label,
            Rows = Rows,
            MarksOfNotes = MarksOfNotes,
        };

    /// <summary>The mark under which a note appears below the table: a, b, ..., z, aa...</summary>
    public string Mark(string? note)
    {
        static string Letters(int index) => (index < 26 ? "" : Letters((index / 26) - 1)) + (char)('a' + (index % 26));
        return note is null
            ? ""
            : MarksOfNotes.GetValueOrDefault(note) ?? (MarksOfNotes[note] = Letters(MarksOfNotes.Count));
    }
}
