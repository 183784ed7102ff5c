using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using BlockSyntax = Microsoft.CodeAnalysis.CSharp.Syntax.BlockSyntax;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// .NET can neither stop a running loop nor survive a stack overflow, so every loop and method gets a check that throws
/// instead. Text is only inserted, and never a line end, so line numbers stay true.
/// </summary>
internal static class ScriptGuards
{
    public const string Declaration = $$"""
        public static class {{CompiledScript.Guard}} {
          public static volatile bool Stop;
          public static void Poll() { if (Stop) Throw(); }
          public static void Enter() { Poll(); System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack(); }
          public static bool Entered() { Enter(); return true; }
          static void Throw() => throw new OperationCanceledException();
        }
        """;

    private const string Poll = CompiledScript.Guard + ".Poll();",
        Enter = CompiledScript.Guard + ".Enter();";

    private const string NotInlined =
        "[System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]";

    public static string Insert(SyntaxNode root)
    {
        var edits = new List<(int Position, int Removed, string Text)>();
        void Wrap(SyntaxNode node, string before, string after) =>
            edits.AddRange([(node.Span.Start, 0, before), (node.Span.End, 0, after)]);
        void GuardBody(
            BlockSyntax? block,
            ArrowExpressionClauseSyntax? arrow,
            SyntaxToken semicolon,
            TypeSyntax? returns
        )
        {
            if (block is not null)
            {
                edits.Add((block.OpenBraceToken.Span.End, 0, Enter));
            }
            else if (arrow is not null && returns is not null)
            {
                var plain = returns.ToString() is "void" or "Task" || arrow.Expression is ThrowExpressionSyntax;
                edits.AddRange([
                    (arrow.ArrowToken.Span.Start, 2, $"{{ {Enter} {(plain ? "" : "return")} "),
                    (semicolon.Span.End, 0, "}"),
                ]);
            }
        }

        var variables = root.DescendantNodes()
            .OfType<VariableDeclaratorSyntax>()
            .Select(own => own.Identifier.Text)
            .ToHashSet();

        // A method cannot be guarded as a delegate is, and may share its name with a variable elsewhere.
        variables.ExceptWith(
            root.DescendantNodes().OfType<MethodDeclarationSyntax>().Select(own => own.Identifier.Text)
        );
        variables.ExceptWith(
            root.DescendantNodes().OfType<LocalFunctionStatementSyntax>().Select(own => own.Identifier.Text)
        );
        foreach (var node in root.DescendantNodes())
        {
            switch (node)
            {
                case WhileStatementSyntax or DoStatementSyntax or ForStatementSyntax or CommonForEachStatementSyntax:
                    Wrap(node.ChildNodes().OfType<StatementSyntax>().Single(), "{" + Poll, "}");
                    break;
                case GotoStatementSyntax:
                    Wrap(node, "{" + Poll, "}");
                    break;
                case MethodDeclarationSyntax method:
                    // A method that is inlined leaves no line in a stack trace.
                    edits.Add((method.Span.Start, 0, method.AttributeLists.Count > 0 ? "" : NotInlined));
                    GuardBody(method.Body, method.ExpressionBody, method.SemicolonToken, method.ReturnType);
                    break;
                case BaseMethodDeclarationSyntax other:
                    GuardBody(
                        other.Body,
                        other.ExpressionBody,
                        other.SemicolonToken,
                        other is OperatorDeclarationSyntax own ? own.ReturnType : null
                    );
                    break;
                case LocalFunctionStatementSyntax local:
                    GuardBody(local.Body, local.ExpressionBody, local.SemicolonToken, local.ReturnType);
                    break;
                case AnonymousFunctionExpressionSyntax { Block: { } body }:
                    GuardBody(body, null, default, null);
                    break;
                case AccessorDeclarationSyntax accessor:
                    var gives = accessor.IsKind(SyntaxKind.GetAccessorDeclaration) ? "object" : "void";
                    GuardBody(
                        accessor.Body,
                        accessor.ExpressionBody,
                        accessor.SemicolonToken,
                        SyntaxFactory.ParseTypeName(gives)
                    );
                    break;
                case PropertyDeclarationSyntax
                {
                    ExpressionBody: { Expression: not (ThrowExpressionSyntax or RefExpressionSyntax) } arrow
                }:
                    Wrap(arrow.Expression, $"!{CompiledScript.Guard}.Entered() ? throw null : (", ")");
                    break;
                case LambdaExpressionSyntax
                {
                    ExpressionBody: ConditionalExpressionSyntax or BinaryExpressionSyntax
                } lambda:
                    Wrap(lambda.ExpressionBody!, $"!{CompiledScript.Guard}.Entered() ? throw null : (", ")");
                    break;

                // Any other lambda may give nothing, and so is guarded where it calls a delegate.
                case InvocationExpressionSyntax { Expression: IdentifierNameSyntax callee }
                    when variables.Contains(callee.Identifier.Text)
                        && node.Ancestors().Any(own => own is LambdaExpressionSyntax):
                    Wrap(callee, $"(!{CompiledScript.Guard}.Entered() ? throw null : ", ")");
                    break;
            }
        }

        var (source, guarded, copied) = (root.ToFullString(), new StringBuilder(), 0);

        // Where edits meet, closers come first and from the inside out; openers keep their order.
        foreach (
            var (_, (position, removed, text)) in edits
                .Index()
                .OrderBy(edit => edit.Item.Position)
                .ThenBy(edit => edit.Item.Text is "}" or ")" ? -edit.Index - 1 : edit.Index)
        )
        {
            guarded.Append(source, copied, position - copied).Append(text);
            copied = position + removed;
        }

        return guarded.Append(source, copied, source.Length - copied).ToString();
    }
}
