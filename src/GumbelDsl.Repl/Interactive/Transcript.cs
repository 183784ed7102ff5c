using GumbelDsl.Parser.Formatting;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;

namespace GumbelDsl.Repl.Interactive;

/// <summary>Turns the statements that a session accepted into a study.</summary>
internal static class Transcript
{
    /// <param name="statements">In the order in which they ran.</param>
    /// <param name="folder">Where the study will be, as its paths are relative to that.</param>
    public static string AsStudy(IReadOnlyList<Statement> statements, string folder)
    {
        var parts = new List<string>();
        foreach (var (index, statement) in statements.Index())
        {
            var edits = Paths(statement).Select(path => (path.Span, Text: Lexer.Quote(Moved(path, folder)))).ToList();
            var (later, ending) = (statements.Skip(index + 1).ToList(), "");

            // A file has one result of each name. One that was replaced is dropped, unless something used it first.
            if (
                statement is BlockSyntax { Name: var name } block
                && IsNamedOnce(block)
                && later.FindIndex(other =>
                    other is BlockSyntax again && IsNamedOnce(again) && again.Name.Name == name.Name
                )
                    is >= 0
                        and var replaced
            )
            {
                if (
                    !later
                        .Take(replaced + 1)
                        .SelectMany(Expressions)
                        .OfType<NameSyntax>()
                        .Any(used => used.Name == name.Name)
                )
                {
                    continue;
                }

                var renamed = Invariant($"{name.Name}_earlier{index + 1}");
                edits.Add((name.Span, renamed));
                ending = $"\nlet {name.Name} = {renamed}";
            }

            var text = edits
                .OrderByDescending(edit => edit.Span.Start)
                .Aggregate(statement.Span.Text, (whole, edit) =>
                    whole[..(edit.Span.Start - statement.Span.Start)]
                    + edit.Text
                    + whole[(edit.Span.End - statement.Span.Start)..]
                );
            parts.Add(statement is BlockSyntax or ScriptSyntax ? $"\n{text}{ending}\n" : text);
        }

        var tree = StudyParser.Parse(new("", string.Join('\n', parts)));
        return tree.Errors.IsEmpty ? StudyFormatter.Format(tree) : tree.Source.Text;
    }

    private static bool IsNamedOnce(BlockSyntax block) => block.IsWork || block.IsExhibit;

    private static IEnumerable<Expression> Expressions(Statement statement) =>
        statement is BlockSyntax { Body: null } block
            ? block.Items.SelectMany(Expressions)
            : statement.Body?.Descendants() ?? [];

    /// <summary>
    /// Any string that names a file which exists is taken for a path, as one may reach read() through a name or a list.
    /// </summary>
    private static IEnumerable<StringSyntax> Paths(Statement statement) =>
        statement is ImportSyntax import
            ? [import.Path]
            : Expressions(statement)
                .OfType<StringSyntax>()
                .Where(text =>
                    File.Exists(Path.Combine(text.Span.Source.Folder, text.Value))
                    && (
                        Path.HasExtension(text.Value)
                        || Expressions(statement)
                            .Any(node =>
                                node is CallSyntax { Callee: NameSyntax { Name: "read" }, Arguments: [var first, ..] }
                                && ReferenceEquals(first.Value, text)
                            )
                    )
                );

    private static string Moved(StringSyntax path, string folder) =>
        Path.IsPathRooted(path.Value)
            ? path.Value
            : Path.GetRelativePath(folder, Path.GetFullPath(Path.Combine(path.Span.Source.Folder, path.Value)))
                .Replace(Path.DirectorySeparatorChar, '/');
}
