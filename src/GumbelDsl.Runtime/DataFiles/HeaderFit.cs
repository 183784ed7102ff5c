namespace GumbelDsl.Runtime.DataFiles;

/// <summary>How a header's names go with the cells below it.</summary>
internal enum Heading
{
    /// <summary>Each name heads its own column.</summary>
    Plain,

    /// <summary>Each row starts with a name of its own, which R gives no heading.</summary>
    RowNames,

    /// <summary>The same is likely, but nothing proves it.</summary>
    LikelyRowNames,

    /// <summary>The last column has no name.</summary>
    LastUnnamed,

    /// <summary>One column has no name, and nothing shows which.</summary>
    Ambiguous,

    /// <summary>Names with spaces in them have been split like the columns.</summary>
    Misfit,
}

/// <summary>Weighs the evidence that a header which is one cell short was written by R.</summary>
internal static class RowNames
{
    // A first name like these most likely heads the first column itself.
    private static readonly string[] Labels =
    [
        .. (
            "# i n no no. nr num number id idx index row obs order rank case unit item part sample specimen serial "
            + "name label site station well year day run test trial"
        ).Split(' '),
    ];

    public static Heading Weigh(CellGrid grid, int header, List<int> rows, char separator)
    {
        var names = rows.ConvertAll(row => grid[row, 0].ToString());
        if (names.Distinct().Count() < names.Count)
        {
            return Heading.Ambiguous;
        }

        if (grid.Is(header, RowTraits.Quoted) && rows.TrueForAll(row => grid.Is(row, RowTraits.Quoted)))
        {
            return Heading.RowNames;
        }

        // Between commas, one cell too many is more often a decimal comma.
        var first = grid[header, 0];
        if (
            separator == ','
            || CellText.IsAny(first, Labels)
            || first.EndsWith("_id", StringComparison.OrdinalIgnoreCase)
        )
        {
            return Heading.Ambiguous;
        }

        if (names.Index().All(name => name.Item == Invariant($"{name.Index + 1}")))
        {
            // Numbered units with a remark at the end look the same.
            var endsInText = rows.TrueForAll(row => !CellText.IsDatum(grid[row, grid.Width(header)]));
            return endsInText ? Heading.LikelyRowNames : Heading.RowNames;
        }

        var areWords = names.TrueForAll(name => name is [var letter, ..] && char.IsLetter(letter));
        return areWords ? Heading.LikelyRowNames : Heading.Ambiguous;
    }
}
