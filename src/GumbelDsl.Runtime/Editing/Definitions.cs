using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Editing;

internal static class Definitions
{
    public static Token? NameAt(SourceText source, int position) =>
        new Lexer(source).Tokens().Find(token => token.Kind == TokenKind.Name && token.Span.Touches(position));

    /// <summary>Where the name at a position was given its meaning, in this file or one that it imports.</summary>
    public static TextSpan? Find(SyntaxTree tree, int position, Scope scope) =>
        NameAt(tree.Source, position) is not { } name
            ? null
            : Search(tree.Statements, name.Text, position, [])
                ?? (scope.Find(name.Text) as ScriptFunction)?.Declaration;

    private static TextSpan? Search(
        IEnumerable<Statement> statements,
        string name,
        int position,
        HashSet<string> imported
    )
    {
        foreach (var statement in statements.Where(statement => statement.Span.Start <= position).Reverse())
        {
            var isInside = statement.Span.Touches(position);
            var parameters = statement switch
            {
                LetSyntax let => let.Parameters,
                SettingSyntax setting => setting.Parameters,
                BlockSyntax block => [.. block.Parameters.Select(parameter => parameter.Name), .. block.Conditions],
                _ => null,
            };

            // Within its own statement a name still has its earlier meaning, unless it is a function calling itself.
            var found = (
                isInside && statement is BlockSyntax inner ? Search(inner.Items, name, position, imported) : null
            )
                ?? (isInside ? parameters ?? [] : [])
                    .Concat(
                        statement.Defines.Where(own =>
                            !isInside || parameters is not null || own.Span.Touches(position)
                        )
                    )
                    .FirstOrDefault(own => own.Name == name)
                    ?.Span
                ?? (statement is ImportSyntax import ? SearchImport(import, name, imported) : null);
            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    private static TextSpan? SearchImport(ImportSyntax import, string name, HashSet<string> imported)
    {
        try
        {
            var path = StudyFile.Resolve(import.Span.Source, import.Path.Value, import.Span);
            return imported.Add(Path.GetFullPath(path))
                ? Search(StudyParser.Parse(StudyFile.Read(path)).Statements, name, int.MaxValue, imported)
                : null;
        }
        catch (DiagnosticException)
        {
            return null;
        }
    }
}
