using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>How a header's names go with the cells below it.</summary>
internal enum Heading
{
    Plain,

    /// <summary>Each row starts with a name of its own, which R gives no heading.</summary>
    RowNames,

    /// <summary>The same is likely, but nothing proves it.</summary>
    LikelyRowNames,

    /// <summary>One column has no name, and nothing shows which.</summary>
    Ambiguous,

    /// <summary>Names with spaces in them have been split like the columns.</summary>
    Misfit,
}

/// <summary>Weighs the evidence that a header which is one cell short was written by R.</summary>
internal static partial class HeaderFit
{
    public static Heading Of(TableLayout layout)
    {
        var (grid, header) = (layout.Grid, layout.HeaderRow);
        var names = grid.Width(header);
        var rows = layout.Rows.Take(RowShapes.Sampled).ToList();
        var first = rows.ConvertAll(row => grid[row, 0].ToString());
        var areCounted = first.Index().All(name => name.Item == Invariant($"{name.Index + 1}"));
        var areQuoted = rows.Append(header).All(row => grid.Is(row, RowTrait.StartsInQuotes));
        var isSaid = layout.Options.RowNames == true;
        var isLabel = Label().IsMatch(grid[header, 0]);

        // R's last column may be empty throughout, so that only its separators show it.
        var isByR = isSaid || (areQuoted && areCounted && !isLabel && grid.WrittenWidth(header) == names);
        var isShort =
            (isByR && rows.Exists(row => grid.WrittenWidth(row) == names + 1))
            || (!isSaid && names == layout.Shapes.Width - 1);
        if (!isShort || grid.Separator is null or AlignedText.Separator || layout.Options.RowNames == false)
        {
            return grid.BySpaces && names != layout.Shapes.Width ? Heading.Misfit : Heading.Plain;
        }

        // One name over two cells is as likely a column of decimal commas, which the rows' widths will show.
        var unknown = !grid.BySpaces && names == 1 ? Heading.Plain : Heading.Ambiguous;
        return grid.Separator switch
        {
            _ when isSaid => Heading.RowNames,
            _ when first.Distinct().Count() < first.Count || rows.DistinctBy(grid.WrittenWidth).Count() > 1 => unknown,
            _ when areQuoted => names < layout.Shapes.Width ? Heading.RowNames : Heading.LikelyRowNames,

            // Between commas, one cell too many is more often a decimal comma.
            var separator when separator == ',' || isLabel => unknown,

            // Numbered units with a remark at the end look the same.
            _ when areCounted && rows.Exists(row => CellText.IsDatum(grid[row, names])) => Heading.RowNames,
            _ when areCounted || first.All(name => char.IsLetter(name.FirstOrDefault())) => Heading.LikelyRowNames,
            _ => unknown,
        };
    }

    /// <summary>A first name like these most likely heads the first column itself.</summary>
    [GeneratedRegex(
        @"(?i)^(#|i|n|no\.?|nr|num|number|(.*_)?id|idx|index|row|obs|order|rank|case|unit|item|part|sample|specimen"
            + "|serial|name|label|site|station|well|year|day|run|test|trial)$"
    )]
    private static partial Regex Label();
}
