using System.Text;
using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

/// <summary>Tables for booktabs and longtable, which pdfLaTeX can set whatever a label holds.</summary>
internal static partial class LatexReport
{
    private const string GreekLetters = "αβγδεζηθικλμµνξπρσςτυφχψωΓΔΘΛΞΠΣΥΦΨΩ";

    private static readonly string[] GreekNames = (
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu "
        + "mu nu xi pi rho sigma varsigma tau upsilon varphi chi psi omega "
        + "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
    ).Split(' ');

    public static string Document(IEnumerable<Table> tables, Action<Diagnostic> warn)
    {
        var body = Tables(tables);
        if (Unsettable().Match(body) is { Success: true } letter)
        {
            var message = $"pdfLaTeX cannot set letters such as '{letter.Groups[1].Value}', and prints ? for them";
            const string Hint =
                @"compile with xelatex or lualatex, after a \setmainfont that has them; tables.docx needs nothing";
            warn(new(Code.CannotPrint, null, message, Hint));
        }

        return $$"""
            \documentclass{article}
            \ifdefined\Umathcode
            \usepackage{fontspec}
            \IfFontExistsTF{DejaVu Serif}{\setmainfont{DejaVu Serif} }{}
            \else
            \usepackage[T1]{fontenc}
            \IfFileExists{lmodern.sty}{\usepackage{lmodern} }{}
            \fi
            \usepackage[margin=15mm]{geometry}
            \usepackage{booktabs,longtable}
            \begin{document}
            {{body}}\mbox{}
            \end{document}

            """;
    }

    public static string Tables(IEnumerable<Table> tables) => string.Concat(tables.Select(Render));

    public static string Escape(string text) =>
        string.Concat(
            Diagnostic
                .Printable(text)
                .EnumerateRunes()
                .Select(rune =>
                    rune.Value switch
                    {
                        '\\' => @"\textbackslash{}",
                        '~' => @"\textasciitilde{}",
                        '^' => @"\textasciicircum{}",
                        '<' => @"\textless{}",
                        '>' => @"\textgreater{}",
                        '|' => @"\textbar{}",
                        '"' => @"\textquotedbl{}",
                        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $@"\{rune}",
                        '[' or ']' or '*' or '-' or '`' => $"{{{rune}}}",
                        '—' => "---",
                        '–' => "--",
                        '×' => @"$\times$",
                        '≤' => @"$\le$",
                        '≥' => @"$\ge$",
                        >= '₀' and <= '₉' => Invariant($"$_{rune.Value - '₀'}$"),
                        < 0x7F or (>= 0xC0 and <= 0xFF) or '°' or '±' or '²' or '³' or '£' or '€' => rune.ToString(),
                        _ when rune.IsBmp
                                && "ĄąĆćČčĎďĘęĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž".Contains(
                                    (char)rune.Value,
                                    StringComparison.Ordinal
                                ) => rune.ToString(),
                        _ when rune.IsBmp
                                && GreekLetters.IndexOf((char)rune.Value, StringComparison.Ordinal)
                                    is >= 0
                                        and var greek => $@"$\{GreekNames[greek]}$",

                        // XeTeX and LuaTeX take any character; pdfTeX would stop at it.
                        _ => $@"\ifdefined\Umathcode {rune}\else?\fi{{}}",
                    }
                )
        );

    /// <summary>A parameter named after a Greek letter is set as one.</summary>
    private static string Heading(string text) => GreekNames.Contains(text) ? $@"$\{text}$" : Escape(text);

    private static string Figures(TableCell cell) =>
        cell.IsBold ? $@"{{\boldmath{Figures(cell.Text)}}}" : Figures(cell.Text);

    private static string Figures(string text)
    {
        if (text == "")
        {
            return "";
        }

        return text == Digits.None
            ? "---"
            : "$"
                + Exponent()
                    .Replace(text, @"{\times}10^{$1}")
                    .Replace(Digits.None, @"\mbox{---}", StringComparison.Ordinal)
                    .Replace(" (", @"\;(", StringComparison.Ordinal)
                + "$";
    }

    private static string Render(Table table)
    {
        var (text, head) = (new StringBuilder(), new StringBuilder("\\toprule\n"));
        if (table.HasGroups)
        {
            head.AppendJoin(
                    " & ",
                    table.Groups.Select(group =>
                        Invariant($@"\multicolumn{{{group.Count}}}{{c}}{{{Heading(group.Group)}}}")
                    )
                )
                .Append(" \\\\\n")
                .AppendJoin(
                    "",
                    table
                        .Groups.Where(group => group.Group != "")
                        .Select(group => Invariant($@"\cmidrule(lr){{{group.First + 1}-{group.First + group.Count}}}"))
                )
                .Append('\n');
        }

        head.AppendJoin(" & ", table.Columns.Select(column => Heading(column.Header))).Append(" \\\\\n\\midrule\n");
        text.Append(
                "\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}"
                    + "\\setlength{\\LTcapwidth}{\\linewidth}\n\\begin{longtable}{"
            )
            .AppendJoin("", table.Columns.Select(column => column.IsNumeric ? 'r' : 'l'))
            .Append("}\n\\caption{")
            .Append(Escape(table.Caption))
            .Append(table.Label is null ? "" : $@"\label{{{table.Label}}}")
            .Append("} \\\\\n")
            .Append(head)
            .Append("\\endfirsthead\n")
            .Append(head)
            .Append("\\endhead\n\\bottomrule\n\\endfoot\n");
        foreach (var row in table.Rows)
        {
            var cells = row.Cells.Zip(table.Columns, (cell, column) =>
                (column.IsNumeric ? Figures(cell) : Escape(cell.Text))
                + (cell.Note == "" ? "" : $@"\textsuperscript{{{cell.Note}}}")
            );
            text.Append(row.StartsGroup ? "\\addlinespace\n" : "").AppendJoin(" & ", cells).Append(" \\\\\n");
        }

        return text.Append("\\end{longtable}\n")
            .AppendJoin(
                "",
                table.MarksOfNotes.Select(note =>
                    $"\\noindent\\textsuperscript{{{note.Value}}}~{Escape(note.Key)}\\par\n"
                )
            )
            .Append("\\endgroup\n\n")
            .ToString();
    }

    [GeneratedRegex(@"\\Umathcode (.+?)\\else")]
    private static partial Regex Unsettable();

    [GeneratedRegex(@"e(-?\d+)")]
    private static partial Regex Exponent();
}
