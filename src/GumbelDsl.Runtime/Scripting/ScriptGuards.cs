using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;
using BlockSyntax = Microsoft.CodeAnalysis.CSharp.Syntax.BlockSyntax;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// .NET can neither stop a running loop nor survive a stack overflow, so every loop and function gets a check that
/// throws instead. No line end is added or lost, so line numbers stay true.
/// </summary>
internal sealed class ScriptGuards(SemanticModel semantics) : CSharpSyntaxRewriter
{
    public const string Declaration = $$"""
        public static class {{CompiledScript.Guard}}
        {
            public static volatile bool Stop;
            public static void Poll() { if (Stop) Throw(); }
            public static void Enter()
            {
                Poll();
                System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
            }
            static void Throw() => throw new OperationCanceledException();
        }
        """;

    private static readonly StatementSyntax Poll = ParseStatement($"{CompiledScript.Guard}.Poll();");
    private static readonly StatementSyntax Enter = ParseStatement($"{CompiledScript.Guard}.Enter();");

    // A method that is inlined leaves no line in a stack trace.
    private static readonly AttributeListSyntax NotInlined = AttributeList([
        Attribute(
            ParseName("System.Runtime.CompilerServices.MethodImpl"),
            ParseAttributeArgumentList("(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)")
        ),
    ]);

    public override SyntaxNode? Visit(SyntaxNode? node)
    {
        var visited = base.Visit(node);
        var isLoopBody =
            node is StatementSyntax
            && node.Parent
                is WhileStatementSyntax
                    or DoStatementSyntax
                    or ForStatementSyntax
                    or CommonForEachStatementSyntax;
        var guarded = visited switch
        {
            MethodDeclarationSyntax { AttributeLists.Count: 0 } method => Guarded(
                method
                    .WithoutLeadingTrivia()
                    .AddAttributeLists(NotInlined)
                    .WithLeadingTrivia(method.GetLeadingTrivia()),
                node!
            ),
            BaseMethodDeclarationSyntax method => Guarded(method, node!),
            LocalFunctionStatementSyntax own
                when Body(own.Body, own.ExpressionBody, own.SemicolonToken, node!) is { } body =>
                own.WithExpressionBody(null).WithSemicolonToken(default).WithBody(body),
            AccessorDeclarationSyntax own
                when Body(own.Body, own.ExpressionBody, own.SemicolonToken, node!) is { } body =>
                own.WithExpressionBody(null).WithSemicolonToken(default).WithBody(body),
            PropertyDeclarationSyntax { ExpressionBody: { } arrow } own => own.WithExpressionBody(null)
                .WithSemicolonToken(default)
                .WithAccessorList(Getter(arrow, own.SemicolonToken, node!)),
            IndexerDeclarationSyntax { ExpressionBody: { } arrow } own => own.WithExpressionBody(null)
                .WithSemicolonToken(default)
                .WithAccessorList(Getter(arrow, own.SemicolonToken, node!)),
            AnonymousFunctionExpressionSyntax own => Guarded(own, (AnonymousFunctionExpressionSyntax)node!),
            _ => visited,
        };
        return isLoopBody || node is GotoStatementSyntax ? Block(Poll, (StatementSyntax)guarded!) : guarded;
    }

    /// <summary>An expression as a function's only statement.</summary>
    private static StatementSyntax Statement(ExpressionSyntax expression, IMethodSymbol? function)
    {
        var givesNothing =
            function
            is { ReturnsVoid: true }
                or { IsAsync: true, ReturnType: INamedTypeSymbol { IsGenericType: false } };
        return givesNothing || expression is ThrowExpressionSyntax
            ? ExpressionStatement(expression)
            : ReturnStatement(expression).WithReturnKeyword(Token(SyntaxKind.ReturnKeyword).WithTrailingTrivia(Space));
    }

    private BaseMethodDeclarationSyntax Guarded(BaseMethodDeclarationSyntax method, SyntaxNode written) =>
        Body(method.Body, method.ExpressionBody, method.SemicolonToken, written) is { } body
            ? method.WithExpressionBody(null).WithSemicolonToken(default).WithBody(body)
            : method;

    // A lambda can recurse unguarded only through a delegate.
    private AnonymousFunctionExpressionSyntax Guarded(
        AnonymousFunctionExpressionSyntax lambda,
        AnonymousFunctionExpressionSyntax written
    )
    {
        if (lambda.Block is { } block)
        {
            return lambda.WithBlock(block.WithStatements(block.Statements.Insert(0, Enter)));
        }

        var calls = written
            .DescendantNodes()
            .OfType<InvocationExpressionSyntax>()
            .Any(call =>
                semantics.GetSymbolInfo(call).Symbol is not IMethodSymbol { MethodKind: not MethodKind.DelegateInvoke }
            );
        return calls
            ? lambda.WithBody(
                Block(
                    Enter,
                    Statement(lambda.ExpressionBody!, semantics.GetSymbolInfo(written).Symbol as IMethodSymbol)
                )
            )
            : lambda;
    }

    private AccessorListSyntax Getter(ArrowExpressionClauseSyntax arrow, SyntaxToken semicolon, SyntaxNode written) =>
        AccessorList([AccessorDeclaration(SyntaxKind.GetAccessorDeclaration, Body(null, arrow, semicolon, written)!)]);

    /// <summary>Null for a declaration that has no body.</summary>
    private BlockSyntax? Body(
        BlockSyntax? block,
        ArrowExpressionClauseSyntax? arrow,
        SyntaxToken semicolon,
        SyntaxNode written
    )
    {
        if (arrow is null)
        {
            return block?.WithStatements(block.Statements.Insert(0, Enter));
        }

        var statement = Statement(arrow.Expression, semantics.GetDeclaredSymbol(written) as IMethodSymbol);
        return Block(Enter, statement)
            .WithOpenBraceToken(Token(SyntaxKind.OpenBraceToken).WithTriviaFrom(arrow.ArrowToken))
            .WithCloseBraceToken(Token(SyntaxKind.CloseBraceToken).WithTriviaFrom(semicolon));
    }
}
