using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Stm.Tests;

/// <summary>Evaluates the attributes as a debugger does, since the compiler checks none of their strings.</summary>
public sealed partial class DebuggerViewTests
{
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    [Fact]
    public void Variable_Inspected_ShowsItsValueNameAndWaiters()
    {
        var x = new TVar<int>(0) { Name = "balance" };
        x.Set(42);

        Assert.Contains("42", Display(x));
        Assert.Equal(new() { ["Value"] = 42, ["Name"] = "balance", ["HasWaiters"] = false }, Expand(x));
    }

    [Fact]
    public void SnapVar_InspectedInsideATransaction_ShowsItsCommittedValue()
    {
        var context = new SnapContext();
        var snap = new SnapVar<int>(context, 42);

        var (text, members) = Atomic.Run(tx =>
        {
            snap.Write(tx, 7);
            return (Display(snap), Expand(snap));
        });

        Assert.Contains("42", text);
        Assert.Contains(context, members.Values);
    }

    [Fact]
    public void Context_Inspected_ShowsWhetherASnapshotIsOpen()
    {
        var context = new SnapContext();

        Assert.NotEqual(Display(context), context.WithSnapshot(() => Display(context)));
    }

    [Fact]
    public void Transaction_Inspected_ShowsItsNameAndSize()
    {
        var variables = Variables.Many(3, 0);

        var text = Atomic.Run(tx =>
        {
            tx.SetName("audit");
            variables[..2].WriteAll(tx, tx.ReadAll(variables).Sum());
            return tx.DebuggerText;
        });

        Assert.Matches("audit.*3.*2", text);
        Assert.NotEmpty(default(Tx).DebuggerText);
    }

    private static string Display(object? target) => target?.GetType().GetCustomAttribute<DebuggerDisplayAttribute>() is { } display
        ? Expression().Replace(display.Value, match => Display(Evaluate(target, match.Groups[1].Value)))
        : $"{target}";

    private static object? Evaluate(object target, string name) => Assert.Single(target.GetType().GetMember(name, AnyInstance)) switch
    {
        FieldInfo field => field.GetValue(target),
        var member => ((PropertyInfo)member).GetValue(target),
    };

    private static Dictionary<string, object?> Expand(object target)
    {
        var proxyName = target.GetType().GetCustomAttribute<DebuggerTypeProxyAttribute>()!.ProxyTypeName;
        var proxy = Activator.CreateInstance(Type.GetType(proxyName)!.MakeGenericType(target.GetType().GenericTypeArguments), target)!;
        return proxy.GetType().GetProperties().ToDictionary(property => property.Name, property => property.GetValue(proxy));
    }

    [GeneratedRegex(@"\{([^,}]+)(,nq)?\}")]
    private static partial Regex Expression();
}
