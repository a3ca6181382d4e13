//! SQL conditions that have the same value for every row, such as `1 = 1`.

use std::cmp::Ordering;

use sqlparser::ast::{BinaryOperator, Expr, InTarget, UnaryOperator, Value};

const MAX_DEPTH: u8 = 32;

pub(super) fn is_always_true_or(expr: &Expr) -> bool {
    matches!(expr, Expr::BinaryOp { left, op: BinaryOperator::Or, right } if is_always_true(left) || is_always_true(right))
}

pub(super) fn is_always_true(expr: &Expr) -> bool {
    truth(expr, MAX_DEPTH) == Some(true)
}

/// The value of a condition that does not depend on any row.
fn truth(expr: &Expr, depth: u8) -> Option<bool> {
    let inner = |expr: &Expr| truth(expr, depth.checked_sub(1)?);
    match expr {
        Expr::Nested(expr) | Expr::IsTrue(expr) => inner(expr),
        Expr::UnaryOp {
            op: UnaryOperator::Not,
            expr,
        } => inner(expr).map(|holds| !holds),
        Expr::BinaryOp {
            left,
            op: BinaryOperator::And,
            right,
        } => Some(inner(right)? && inner(left)?),
        Expr::BinaryOp { left, op, right } => {
            let order = order(left, right)?;
            match op {
                BinaryOperator::Eq | BinaryOperator::Spaceship => Some(order.is_eq()),
                BinaryOperator::NotEq => Some(order.is_ne()),
                BinaryOperator::Gt => Some(order.is_gt()),
                BinaryOperator::GtEq => Some(order.is_ge()),
                BinaryOperator::Lt => Some(order.is_lt()),
                BinaryOperator::LtEq => Some(order.is_le()),
                _ => None,
            }
        }
        Expr::Like {
            negated: false,
            expr,
            pattern,
            ..
        } => {
            let text = constant(expr)?;
            let pattern = constant(pattern)?;
            (text == pattern || pattern == "%").then_some(true)
        }
        Expr::In {
            negated: false,
            expr,
            target: InTarget::List(list),
            ..
        } => list
            .iter()
            .any(|item| order(expr, item) == Some(Ordering::Equal))
            .then_some(true),
        Expr::Between {
            negated: false,
            expr,
            low,
            high,
        } => Some(order(expr, low)?.is_ge() && order(expr, high)?.is_le()),
        Expr::IsNotNull(expr) => constant(expr).map(|_| true),
        Expr::Value(_) => constant(expr)?
            .parse::<f64>()
            .ok()
            .map(|number| number != 0.0),
        _ => None,
    }
}

fn order(left: &Expr, right: &Expr) -> Option<Ordering> {
    if matches!(left, Expr::Identifier(_) | Expr::CompoundIdentifier(_)) && left == right {
        return Some(Ordering::Equal);
    }
    let left = constant(left)?;
    let right = constant(right)?;
    match (left.parse::<f64>(), right.parse::<f64>()) {
        (Ok(left), Ok(right)) => left.partial_cmp(&right),
        _ => Some(left.cmp(&right)),
    }
}

fn constant(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Nested(expr) => constant(expr),
        Expr::Value(value) => match &value.value {
            Value::Number(number, _) => Some(number.clone()),
            Value::Boolean(flag) => Some(u8::from(*flag).to_string()),
            other => other.clone().into_string(),
        },
        _ => None,
    }
}
