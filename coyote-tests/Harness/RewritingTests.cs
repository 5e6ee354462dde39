using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Microsoft.Coyote.Rewriting;

namespace Stm.Coyote.Tests;

/// <summary>Ordinary code that Coyote's rewriter breaks when it is used as it comes.</summary>
public sealed class RewritingTests
{
    [Fact]
    public void SpanLiteral_Rewritten_KeepsItsValues()
    {
        ReadOnlySpan<long> values = [1, 2, 3, long.MaxValue];

        Assert.Equal("1 2 3 9223372036854775807", string.Join(' ', values.ToArray()));
    }

    [Fact]
    public async Task ValueTask_ReturnedStraightFromAPlainAssembly_StillRuns()
    {
        var channel = Channel.CreateUnbounded<int>();

        await Send(7);

        Assert.Equal(7, await Receive());

        ValueTask Send(int item) => channel.Writer.WriteAsync(item);

        ValueTask<int> Receive() => channel.Reader.ReadAsync();
    }

    [Fact]
    public async Task SkippedType_WithAsyncMethods_RunsInsideAndOutsideAnExploration()
    {
        Assert.Equal(4, await Skipped.DoubleAsync(2));
        Scenarios.AssertEndings(["6"], async () => $"{await Skipped.DoubleAsync(3)}");
    }

    [Fact]
    public void UnsafeAccessor_InARewrittenType_Works() => Assert.Equal(2, Size([7, 8]));

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_Count")]
    private static extern int Size(System.Collections.ArrayList list);

    [SkipRewriting("To show that it can be.")]
    private static class Skipped
    {
        public static async Task<int> DoubleAsync(int number)
        {
            var add = async (int other) => await Task.FromResult(number + other);
            await Task.Yield();
            return await add(number);
        }
    }
}
